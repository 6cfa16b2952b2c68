// What the server sends. The Rust files beside this directory have the other side of each.

export interface Page {
  base: string;
  link_token: string | null;
  branding: Branding;
  view: View;
  problems: Problem[];
  tried: [integration: string, way: string] | null;
}

export interface Branding {
  name: string | null;
  logo: string | null;
  color: string | null;
}

export type View = ConnectView | { step: "consent"; url: string } | FormView | DoneView | { step: "closed"; title: string };

export interface ConnectView {
  step: "connect";
  integrations: Integration[];
  reconnects: boolean;
}

export interface FormView {
  step: "form";
  label: string;
  title: string | null;
  description: string | null;
  fields: Field[];
  reopened: boolean;
  max_chosen: number;
}

export interface DoneView {
  step: "done";
  label: string;
  integration: string;
  integrated_account_id: string;
  redirect_uri: string | null;
  opener_origin: string | null;
}

export interface Integration {
  name: string;
  label: string;
  ways: Way[];
  terms: Terms | null;
}

export interface Terms {
  asker: string;
  digest: string;
  is_limited: boolean;
  permissions: Permission[];
}

export interface Permission {
  title: string;
  name: string;
  actions: string[];
  writes: boolean;
  includes: string[];
  fields: PermittedField[];
  all_fields: boolean;
  condition: string | null;
  parameters: string[];
  is_unused: boolean;
}

export interface PermittedField {
  name: string;
  label: string;
  hashed: boolean;
  sensitive: boolean;
}

export interface Way {
  name: string;
  label: string;
  consents: boolean;
  callback_url: string | null;
  questions: Question[];
}

export interface Labelled {
  name: string;
  label: string;
  help_text: string | null;
  placeholder: string | null;
  required: boolean;
}

export interface Question extends Labelled {
  secret: boolean;
  multiline: boolean;
  value: string | null;
}

export interface Field extends Labelled {
  type: "single_select" | "multi_select" | "text" | "password" | "checkbox";
  disabled_text: string | null;
  high_cardinality: boolean;
  depends_on: string[];
  resets_on: string[];
  options: Option[] | null;
  searches: boolean;
  value: Answer;
  has_secret: boolean;
}

export type Answer = string | boolean | Option | Option[] | null;

export interface Option {
  value: string | number;
  label: string;
  subText?: string;
  parent?: string;
}

export interface Options {
  result: Option[];
  next_cursor: string | null;
}

export interface Problem {
  field: string | null;
  message: string;
}

// What the page's own modules share.

/** The server, and the way to the next step. */
export interface Session {
  post<T>(route: string, body: object, signal?: AbortSignal): Promise<T>;
  show(view: View): void;
  /** The page's own address. */
  address: string;
}

/** One field on the screen. */
export interface Control {
  name: string;
  element: HTMLElement;
  value(): Answer;
  clear(): void;
  focus(): void;
  /** Shows what is wrong with it, or with no text that nothing is. */
  complain(text: string): void;
}
