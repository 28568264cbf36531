// Runs each request's statements as one batch of the real binding.
export default {
  async fetch(request, { DB }) {
    try {
      const statements = (await request.json())
        .map(({ sql, values = [] }) => DB.prepare(sql).bind(...values));
      return Response.json({ answers: await DB.batch(statements) });
    } catch (error) {
      return Response.json({ error: error.message });
    }
  },
};
