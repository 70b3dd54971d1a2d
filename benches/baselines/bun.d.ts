// The little of Bun that the baseline uses. Bun's own types would replace the browser's in every file.
declare module "bun" {
  export class SQL {
    constructor(options: { url?: string; max: number; connection: Record<string, string> });
    unsafe(text: string, values: unknown[]): Promise<Record<string, unknown>[]>;
  }
  export function serve(options: {
    hostname: string;
    port: number;
    reusePort: boolean;
    fetch(request: Request): Promise<Response>;
  }): void;
}
