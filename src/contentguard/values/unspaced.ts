// Scripts that put no space between words.

/** The body of a character class for them. Korean has spaces, but none before its particles. */
export const UNSPACED = String
  .raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;

const HAN = /^\p{sc=Han}$/u;
const ONE_WORD = /^(?:[\p{sc=Katakana}ー]{2}|\p{sc=Hangul}{2})$/u;
/** Characters that are words by themselves, and so end the word beside them. */
const PARTICLES = "给給到把向和与與跟在从從为為是的了请請对對发發去叫及或至将將用并並找吧吗嗎様氏";
/** A dictionary takes a family name for a word, and the given name for another. */
const SURNAMES =
  "王李张張刘劉陈陳杨楊黄黃赵趙吴吳周徐孙孫马馬朱胡郭何高林罗羅郑鄭梁谢謝宋唐许許韩韓冯馮邓鄧曹彭曾肖田董袁潘于蒋蔣蔡余杜叶葉程苏蘇魏吕呂丁任沈姚卢盧姜崔钟鍾谭譚陆陸汪范金石廖贾賈夏韦韋付方白邹鄒孟熊秦邱江尹薛";
const LONGEST_NAME = 4;
const CONTEXT = 40;

let segmenter: Intl.Segmenter | undefined;

/** Whether one word ends at `at`, and another starts, within a run of such a script. */
export function isWordBreak(text: string, at: number): boolean {
  const start = Math.max(0, at - CONTEXT);
  const [before, after] = [text.slice(start, at), text.slice(at, at + CONTEXT)];
  if (ONE_WORD.test(before.at(-1) + after[0])) return false;
  const segments = (segmenter ??= new Intl.Segmenter("en", { granularity: "word" })).segment(
    before + after,
  );
  const right = segments.containing(before.length)!;
  if (right.index !== before.length) return false;
  if (!HAN.test(before.at(-1)!) || !HAN.test(after[0])) return true;

  // The dictionary breaks what it does not know, such as a name, into single characters.
  const left = segments.containing(before.length - 1)!.segment;
  const isAmong = (characters: string, word: string) =>
    word.length === 1 && characters.includes(word);
  if (isAmong(PARTICLES, left) || isAmong(PARTICLES, right.segment)) return true;
  const run = /\p{sc=Han}*$/u.exec(before)![0] + /^\p{sc=Han}*/u.exec(after)![0];
  if (run.length <= LONGEST_NAME || isAmong(SURNAMES, left)) return false;
  return right.segment.length > 1 || isAmong(SURNAMES, right.segment);
}
