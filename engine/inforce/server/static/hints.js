// The engine's hints name the flags of the command line. The page names its own controls instead.

// Each flag with what follows it, and the words that take its place. The first that fits is used.
const CONTROLS = [
  [/with --dates dmy or --dates mdy/, "with “Dates”, under “How to read the files” on Settle"],
  [/with --decimal point or --decimal comma/, "with “Decimal mark”, under “How to read the files” on Settle"],
  [/with --encoding/, "under “How to read the files” on Settle"],
  [/Add --sign credit if (.*), or --sign debit if/, "Under “Signs”, choose “Credits are positive” if $1, or “Debits are positive” if"],
  [/(?:add|use) --sign (?:opposite|credit|debit)|leave out --sign/, "change “Signs”"],
  [/--sign(?: credit| debit)?/, "the choice of “Signs”"],
  [/add --party (.*)\.$/, "enter $1 under “Only this party”."],
  [/--party/, "“Only this party”"],
  [/add --only NAME/, "name it under “Only these outputs”"],
  [/add --only/, "fill in “Only these outputs”"],
  [/--only/, "“Only these outputs”"],
  // Settle has no scenario, so there an assumption can only be accepted.
  [/^(?:Give it with .*, or accept|Accept) it with --accept (.*)\.$/, "To accept it, enter $1 under “Assumptions accepted”."],
  [/with --opening/, "under “Opening position” on Settle"],
  [/Leave out --opening/, "Set “Opening position” to the data's own"],
  [/([Gg])ive --period/, "$1ive the period"],
  [/Try --on/, "Try"],
  [/run with --set (\w+)=VALUE/, "try one for $1 under “What if…” on Review"],
  [/Add --assume (\w+)=DATE/, "Give $1 a date under “What if…” on Review"],
  [/use --without \S+?(?=\.$)/, "switch it off under “What if…” on Review"],
  [/(?:See|Add) --with\b.*(?=\.$)/, "Switch it on under “What if…” on Review"],
  [/use --with \S+?(?=\.$)/, "switch it on under “What if…” on Review"],
  [/(?: with|:) --with \S+@(?:DATE|YYYY-MM-DD)/, " under “What if…” on Review"],
  [/with --with \S+@([\d-]+)/, "to $1"],
];

/** A whole command is left as it is, since it is meant for the terminal. */
export function inPageWords(text) {
  const found = !/\binforce [a-z]/.test(text) && CONTROLS.find(([flag]) => flag.test(text));
  return found ? text.replace(...found) : text;
}
