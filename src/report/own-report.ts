const STARTS = [
  /^## ditagate\n/,
  /^<\?xml [^>]*>\n<testsuites name="ditagate"/,
  /^<!doctype html>[^]{0,600}<title>ditagate\. /,
  /^\{\s*"version": ?1,\s*"(summary|target)":/,
  /^\{\s*"\$schema": ?"[^"]*sarif[^]{0,200}"name": ?"ditagate"/,
  /^\[\s*\{\s*"description":[^]{0,4000}?"check_name": ?"[a-z-]+",\s*"fingerprint": ?"[\w-]{22}"/,
  /^\{"[^"]+":\{"classification":/,
];

/** Whether a text starts as one of our reports does. The file names in a report are not references to those files. */
export function isOwnReport(text: string): boolean {
  return STARTS.some((start) => start.test(text));
}
