// Only the Bun APIs that bun.js uses are declared, as Bun's own types would override the browser's.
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
