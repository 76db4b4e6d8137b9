/** ZeroMQ's base 85, in which the log holds bytes: five characters for every four. */

const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";

/** The length of `bytes` is a multiple of four. */
export function encodeZ85(bytes: Buffer): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    const word = bytes.readUInt32BE(at);
    for (let place = 4; place >= 0; place--) text += DIGITS[Math.floor(word / 85 ** place) % 85];
  }
  return text;
}

export function decodeZ85(text: string): Buffer {
  const digits = Array.from(text, (character) => DIGITS.indexOf(character));
  if (digits.length % 5 !== 0 || digits.includes(-1)) throw new Error("its text is not in base 85");
  const bytes = Buffer.alloc((digits.length / 5) * 4);
  for (let group = 0; group < digits.length / 5; group++) {
    const word = digits.slice(5 * group, 5 * group + 5).reduce((sum, digit) => sum * 85 + digit);
    bytes.writeUInt32BE(word, 4 * group);
  }
  return bytes;
}
