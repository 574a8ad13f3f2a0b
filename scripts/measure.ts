import { spawn } from "node:child_process";
import fs from "node:fs";

export interface Run {
  args: string[];
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Runs before each timing, outside it. */
  prepare?: () => void;
}

export interface Measurement {
  seconds: number;
  /** The peak of the process and its children together. Only on Linux. */
  megabytes: number;
}

function residentMegabytes(pid: string): number {
  try {
    const kilobytes = Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return children.reduce((sum, child) => sum + residentMegabytes(child), kilobytes / 1024);
  } catch {
    return 0;
  }
}

function once({ args, cwd, env, prepare }: Run): Promise<Measurement> {
  prepare?.();
  return new Promise((resolve, reject) => {
    const started = performance.now();
    const child = spawn(process.execPath, args, {
      cwd,
      env: { ...process.env, ...env },
      stdio: ["ignore", "ignore", "inherit"],
    });
    let megabytes = 0;
    const sampler = setInterval(
      () => (megabytes = Math.max(megabytes, residentMegabytes(String(child.pid)))),
      50,
    );
    child.on("close", (status) => {
      clearInterval(sampler);
      if (status === 0 || status === 1) resolve({ seconds: (performance.now() - started) / 1000, megabytes });
      else reject(new Error(`node ${args.join(" ")} ended with ${String(status)}`));
    });
  });
}

/** The median time and the highest peak of whole processes. The runs take turns, so a busy moment hits them alike. */
export async function measure<K extends string>(
  runs: Record<K, Run>,
  rounds: number,
): Promise<Record<K, Measurement>> {
  const entries = Object.entries<Run>(runs).map(([name, run]) => ({
    name,
    run,
    samples: [] as Measurement[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, samples } of entries) samples.push(await once(run));
  }
  const summaries = entries.map(({ name, samples }) => {
    const seconds =
      samples.map((sample) => sample.seconds).sort((a, b) => a - b)[Math.floor(rounds / 2)] ?? 0;
    return [name, { seconds, megabytes: Math.max(...samples.map((sample) => sample.megabytes)) }];
  });
  return Object.fromEntries(summaries) as Record<K, Measurement>;
}
