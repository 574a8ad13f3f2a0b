/** Why a run without paths may not have checked every book as it is built. It stands in a map or a build description. */
export interface DiscoveryProblem {
  kind: "unchecked" | "missing" | "unreadable";
  file: string;
  offset: number;
  subject: string;
  message: string;
  /** The path that is not there. */
  target?: string | undefined;
  /** Only running the build would tell whether this is a fault. */
  isUncertain?: boolean | undefined;
}
