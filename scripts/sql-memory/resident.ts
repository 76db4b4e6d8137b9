import { readFileSync } from "node:fs";

const SAMPLE_MS = 2;

/** A process's resident memory and the kernel's high-water mark of it, in MiB. Only Linux tells these. */
export function residentOf(pid: number): { readonly nowMb: number; readonly highestMb: number } {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const read = (name: string) => Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(status)?.[1]) / 1024;
  return { nowMb: read("VmRSS"), highestMb: read("VmHWM") };
}

/** The most that the process holds during `work`. A peak that falls between samples shows if it sets a new mark. */
export async function withPeak<T>(pid: number, work: () => Promise<T>): Promise<{ result: T; peakMb: number }> {
  const before = residentOf(pid);
  let peakMb = before.nowMb;
  const sample = () => {
    const { nowMb, highestMb } = residentOf(pid);
    peakMb = Math.max(peakMb, highestMb > before.highestMb ? highestMb : nowMb);
  };
  const timer = setInterval(sample, SAMPLE_MS);
  try {
    const result = await work();
    sample();
    return { result, peakMb };
  } finally {
    clearInterval(timer);
  }
}
