// A link holds the whole text in its fragment, which a browser sends to no server.
//
// Version 1 is `v1.` and then the UTF-8 text, deflated, in URL-safe base 64. Links that people have
// shared must open for ever, so another form needs another version.

/** The most bytes of text in a link. A short link could otherwise unpack to gigabytes. */
const longestText = 1_000_000;

const tooLong = "is too long for a link, which holds up to 1 MB";

export async function encode(text: string): Promise<string> {
  const plain = new Blob([text]);
  if (plain.size > longestText) throw new Error(`This protocol ${tooLong}. Save it as a file.`);
  const packed = new Response(plain.stream().pipeThrough(new CompressionStream("deflate")));
  const bytes = new Uint8Array(await packed.arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `v1.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function decode(fragment: string): Promise<string> {
  const [, version, data = ""] = /^v(\d+)\.(.*)$/s.exec(fragment) ?? [];
  if (version !== undefined && version !== "1") {
    throw new Error("This link was made by a newer playground.");
  }
  const chunks = await unpack(data).catch(() => {
    throw new Error("This link is damaged. It may have been cut short when it was copied.");
  });
  const text = new Blob(chunks);
  if (text.size > longestText) throw new Error(`The protocol in this link ${tooLong}.`);
  return text.text();
}

/** Stops soon after the limit. The format has a checksum, so any damage is an error. */
async function unpack(data: string): Promise<BlobPart[]> {
  const packed = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Blob([Uint8Array.from(packed, (letter) => letter.charCodeAt(0))]);
  const reader = bytes.stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: BlobPart[] = [];
  for (let size = 0; size <= longestText;) {
    const { done, value } = await reader.read();
    if (done) return chunks;
    chunks.push(value);
    size += value.length;
  }
  await reader.cancel();
  return chunks;
}
