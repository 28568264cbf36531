// A, B and C stand for three addresses, and N for a network, in the texts and in what they give.
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { CidrSet, parseList } from "../../src/cidr/mod.ts";
import { fc } from "../support/property.ts";

const NAMES = { A: "192.0.2.1", B: "198.51.100.9", C: "203.0.113.77", N: "192.0.2.0" };
const spelt = (text, names = NAMES) =>
  text.replace(/(?<![\w-])[ABCN](?![\w])|(?<=[ABCN]-)[ABCN]\b/g, (name) => names[name]).replaceAll(
    "-@",
    "-A",
  );

/** The kind, the entries, each exception after a `!`, and each problem's line after a `?`. */
function summary(text) {
  const { kind, entries, exceptions, problems } = parseList(text);
  const lines = problems.slice(0, entries.length > 0 ? undefined : -1).map(({ line }) =>
    `?${line}`
  );
  return [kind, ...entries, ...exceptions.map((entry) => `!${entry}`), ...lines].join(" ");
}

function gives(cases) {
  const texts = Object.keys(cases);
  const wrong = texts.map((text) => [text, summary(spelt(text))]).filter(([text, got]) =>
    got !== spelt(cases[text])
  );
  assertEquals(wrong, []);
}

/** Layouts in which every address is a host of its own. */
const HOSTS = {
  "ALL: A, B": "plain A B",
  "sshd, vsftpd : A B : spawn /bin/echo %a": "plain A B",
  "sshd:A\nin.telnetd: B": "plain A B",
  "ALL: A : allow\nALL: B : deny": "block B !A",
  "ALL: A, B EXCEPT C": "plain A B !C",
  "A; B;": "plain A B",
  "acl bad {\n  A; B;\n  !C;\n};": "block A B !C",
  "A, B, C,\nB, C": "plain A B C B C",
  "A,B": "plain ?1",
  "A B": "plain ?1",
  "2026-01-01,A,B,443": "plain ?1",
  "date,src,dst,port\n2026-01-01,A,B,443": "plain A ?2",
  "hosts = A, B": "plain A B",
  "label { A, B }": "plain A B",
  "A seen with B": "plain A ?1",
  '[["A","B"]]': "plain ?1",
  "deny A; allow B;": "block A !B",
  "allow A;\nallow B;\ndeny all;": "allow A B",
  "deny A;\nallow B;\ndeny all;": "block A !B ?3",
  "Order allow,deny\nAllow from all\nDeny from A B": "block A B",
  "<RequireAll>\nRequire all granted\nRequire not ip A\n</RequireAll>": "block A",
  "*filter\n:INPUT ACCEPT [0:0]\n-@ INPUT -i lo -j ACCEPT\n-@ INPUT -s A -j ACCEPT\n-@ f2b -s B -j RETURN\n-@ INPUT -p tcp -s C -j REJECT --reject-with icmp-port-unreachable\nCOMMIT":
    "block C !A !B",
  'iptables -I INPUT 1 -s A,B -m comment --comment "like C" -j DROP': "block A B",
  "-@ INPUT -s A -j LOG\n-@ INPUT ! -s B -j DROP\n-D INPUT -s C -j DROP": "plain ?1 ?2 ?3",
  "-@ INPUT -s A -d B -j DROP": "block A ?1",
  "Chain INPUT (policy ACCEPT)\ntarget  prot opt source  destination\nDROP  all  --  A  0.0.0.0/0\nACCEPT  tcp  --  B  0.0.0.0/0  tcp dpt:22":
    "block A !B",
  "create x hash:net\nipset add x A timeout 0\nadd x B nomatch": "plain A !B",
  "Name: x\nType: hash:net\nMembers:\nA timeout 30\nB timeout 9 nomatch": "plain A !B",
  "ufw deny from A to any port 22\nsudo ufw insert 1 allow from B comment 'office'": "block A !B",
  "Status: active\n\nTo   Action   From\n--   ------   ----\n22/tcp   ALLOW   Anywhere\n[ 2] Anywhere   DENY IN   A\n22   ALLOW   B":
    "block A !B",
  "table <x> persist { A, \\\n  B, !C }": "plain A B !C",
  "table <bad> { A }\ntable <whitelist> { B }\nblock in quick from <bad> to any": "block A !B",
  "block return in quick from { A B } to any\npass in from C": "block A B !C",
  "table inet filter {\n\tset x {\n\t\ttype ipv4_addr\n\t\tflags interval\n\t\telements = { A timeout 1h, # one\n\t\t\t     B }\n\t}\n\tset allowed {\n\t\telements = { C }\n\t}\n}":
    "block A B !C",
  "ip saddr {\nA,\nB\n} accept\nip saddr C counter drop\nip saddr != { A, B } drop":
    "block C !A !B ?6",
  "nft add element inet filter x { A, B }": "plain A B",
  "ExitNode 0011BD2485AD45D984EC4159C88FC066E5E3300E\nPublished 2026-01-01 01:02:03\nLastStatus 2026-01-01 02:00:00\nExitAddress A 2026-01-01 02:03:04":
    "plain A",
  '/ip firewall address-list\nadd address=A comment="a # b" list=x\nadd list=whitelist address=\\\n    B\nadd address=C disabled=yes list=x':
    "block A !B ?5",
  ":do { /ip firewall address-list add list=x address=A } on-error={}\n/ip address\nadd address=B interface=ether1":
    "plain A ?3",
  "ufw deny from A to B\ndeny from B to C port 22": "block A B ?1 ?2",
  "location / { deny A; allow B; }": "block A !B",
  "pass A\nblock B": "block B !A",
  "table <x> {\nA\noops\nB": "plain A B ?1 ?1",
  "geo $bad {\nA 1;\nB 0;\n}": "plain A ?3",
  "A\n1700000000,1700003600": "plain A ?2",
  "name,ip,note\nTrusted,A,like B": "plain A",
  '{"mode":"full","start":1700000000,"end":1700003600,"ips":["A"]}': "plain A",
  'A\n{"allow":["B"],"deny":["C"]}': "plain A ?2",
  "set x { type ipv4_addr; elements = { A, B } }": "plain A B",
  "A OK\nB\tREJECT go away": "block B !A",
  "IP-CIDR,A/32,DIRECT\nIP-CIDR,B/32,REJECT,no-resolve": "block B/32 !A/32",
  "ip,action\nA,allow\nB,Block\nC,log": "block B !A ?4",
  "allow,A\ndeny,B": "block B !A",
  "permit A\nB\n!C": "block B !A !C",
  "allow:\n  - A\ndeny:\n  - B": "block B !A",
  "[whitelist]\nA\n[blacklist]\nB": "block B !A",
  '{"allow":["A"],"deny":["B"]}': "block B !A",
  '[{"ips":["A"],"action":"allow"},{"ip":"B","action":"deny"},{"ip":"C","action":"log"}]':
    "block B !A ?1",
  '{"A":"allow","B":{"action":"block"}}': "block B !A",
  '{"whitelist":["A","B"]}': "allow A B",
  "A,7.2.0.192.static.example.net": "plain A",
  "A,US,OK,Tulsa": "plain A",
};

test("each layout gives its entries, its exceptions, and a problem for what it does not use", () =>
  gives(HOSTS));

test("a mask or a length is used, or else reported", () =>
  gives({
    "N netmask 255.255.255.0": "plain N/24",
    "sshd: N/255.255.255.0, 10.1., [2001:db8::]/32": "plain N/24 10.1.0.0/16 2001:db8::/32",
    "Deny from 192.0.2": "block N/24",
    "ip,cidr,note\nN,24,scanner": "plain N/24",
    "ip,cidr\nN,24.0\nN,n/a\nN,": "plain N/24 N N ?3",
    "network,length\nN,24": "plain N/24",
    "start,count\nN,256": "plain N-192.0.2.255",
    "start,length\nN,16": "plain N ?2",
    "ip,count\nN,256\nA,256": "plain N A ?2",
    '[{"network":"N","prefix":24},{"ip":"N","subnet":"255.255.255.128"}]': "plain N/24 N/25",
    "N mask 24\nN prefix-length=24": "plain N N ?1 ?2",
    "N,24": "plain N ?1",
    "N 24": "plain N ?1",
    '[["N",24]]': "plain N ?1",
    "A\t7": "plain A",
    "access-list 1 deny N 0.0.0.255": "plain ?1",
  }));

test("two addresses are a range only where the layout says so", () =>
  gives({
    "A ~ B\nA .. B": "plain A-B A-B",
    "from,to\nA,B\nA,oops\n,B": "plain A-B ?3 ?4",
    "N,192.0.2.255,AU\n10.0.0.0,10.0.3.255,CN\n10.1.0.5,10.1.0.9,JP":
      "plain N-192.0.2.255 10.0.0.0-10.0.3.255 10.1.0.5-10.1.0.9",
    "N\t192.0.2.255\t24\t1234\tAcme": "plain N-192.0.2.255",
    '[["N","192.0.2.255"]]': "plain N-192.0.2.255",
    "N - 192.0.2.255 , 100 , Bad\nA - A , 200 , Good": "block N-192.0.2.255 !A-A",
    "-@ INPUT -m iprange --src-range A-B -j DROP": "block A-B",
    '"3221225984","3221226239","US","United States"\n3221225984-3221225985':
      "plain N-192.0.2.255 N-A",
    "ip_from,ip_to\n281473902969344,281473902969599": "plain N-192.0.2.255",
    '"42540766411282592856903984951653826560","42540766411282592856903984951653826815","-"':
      "plain 2001:db8::-2001:db8::ff",
    "3221225984 3221225985": "plain N-A",
    "1,1700000000": "plain ?1",
  }));

test("a list never covers an address that its text did not name", () => {
  const layouts = Object.keys(HOSTS).filter((text) => !/^[[{]["[{]|^</.test(text));
  // Hosts, so none is the first or the last of a block of eight, or a netmask.
  const host = fc.tuple(
    fc.integer({ min: 1, max: 223 }),
    fc.nat(255),
    fc.nat(255),
    fc.nat(31),
    fc.integer({ min: 1, max: 6 }),
  )
    .map(([a, b, c, block, last]) => `${a}.${b}.${c}.${block * 8 + last}`);
  const part = fc.tuple(fc.constantFrom(...layouts), fc.record({ A: host, B: host, C: host }));
  const joint = fc.constantFrom("\n", "\r\n", "\n\n", ",", " ", "; ", "\t");
  fc.assert(
    fc.property(fc.array(part, { minLength: 1, maxLength: 4 }), joint, (parts, joint) => {
      const text = parts.map(([layout, names]) => spelt(layout, names)).join(joint);
      const named = new Set(parts.flatMap(([, names]) => Object.values(names)));
      const { entries, exceptions } = parseList(text);
      assertEquals(
        [...entries, ...exceptions].filter((entry) => !named.has(entry.replace(/\/32$/, ""))),
        [],
        text,
      );
    }),
    { numRuns: 1500 },
  );
});

test("an error reply that quotes an address is no list", () => {
  const replies = [
    '{"error":"Too many requests","ip":"A"}',
    '{"success":false,"clients":["A"]}',
    '{"status":429,"address":"A"}',
    '{"message":"Rate limit exceeded","ip":"A"}',
    "Too many requests\nYour IP: A",
    "A has exceeded its quota",
    '{"detail":"Invalid API key","client_ip":"A"}',
    "error: A",
  ];
  for (const reply of replies) assertEquals(parseList(spelt(reply)).entries, [], reply);
  gives({
    '{"success":true,"errors":[],"result":["A"]}': "plain A",
    "A # too many requests": "plain A",
  });
});

test("a gzipped list is read, in one member or several", () => {
  const text = Array.from({ length: 5000 }, (_, at) => `10.${at >> 8}.${at & 255}.0/24\n`).join("");
  const { entries, problems } = parseList(Buffer.concat([gzipSync(text), gzipSync("192.0.2.1")]));
  assertEquals([entries.length, new CidrSet(entries).has("192.0.2.1"), problems], [5001, true, []]);
});

test("a gzip file that is cut or changed gives nothing", () => {
  const packed = gzipSync("192.0.2.1\n192.0.2.2\n", { level: 0 });
  const changed = Buffer.from(packed.toString("latin1").replace("2.2", "2.3"), "latin1");
  for (const bytes of [changed, packed.subarray(0, -4), packed.subarray(0, -12)]) {
    assertStringIncludes(parseList(bytes).problems[0].message, "damaged or cut short");
  }
});

test("a list that unpacks past the limit is refused", () => {
  const packed = gzipSync(Buffer.alloc(1001, "\n"));
  assertThrows(() => parseList(packed, { maxBytes: 1000 }), RangeError, "unpack to at most 1000");
  assertEquals(parseList(packed, { maxBytes: 1001 }).entries, []);
});
