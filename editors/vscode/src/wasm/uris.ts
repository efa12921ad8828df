// The server knows only `file:` URIs, and a workspace in a browser has others, such as
// `vscode-vfs://github/…`. So each scheme with its host becomes a folder at the server's root.

/** The keys under which a message has one URI or several. Commands have them as arguments. */
const uriKeys = /^(uri|\w+Uri|target|arguments)$/;

export class FileUris {
  private readonly origins: string[] = [];

  toServer(message: unknown): unknown {
    return mapUris(message, (uri) =>
      uri.replace(/^(?!file:|untitled:)[a-z][\w+.-]*:(\/\/[^/]*)?(?=\/)/i, (origin) => {
        if (!this.origins.includes(origin)) this.origins.push(origin);
        return `file:///~${this.origins.indexOf(origin)}`;
      }),
    );
  }

  fromServer(message: unknown): unknown {
    if (this.origins.length === 0) return message;
    return mapUris(message, (uri) =>
      uri.replace(/^file:\/\/\/~(\d+)/, (all, index: string) => this.origins[Number(index)] ?? all),
    );
  }
}

/** A workspace edit also has URIs as the keys of its `changes`. */
function mapUris(value: unknown, map: (uri: string) => string, key = ""): unknown {
  if (typeof value === "string") return uriKeys.test(key) ? map(value) : value;
  if (key === "bytes") return value;
  if (Array.isArray(value)) return value.map((item) => mapUris(item, map, key));
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).map(([name, inner]) => [
    key === "changes" ? map(name) : name,
    mapUris(inner, map, name),
  ]);
  return Object.fromEntries(entries);
}
