# JSON Schema for the kinds of rule file: manifest, provisions, amendment and draft.
# inforce reads every scalar as text; `number` and `boolean` are allowed so that editors accept them unquoted.
$defs:
  text: {type: [string, number], minLength: 1}
  texts: {type: array, items: {$ref: "#/$defs/text"}}
  name:
    type: string
    pattern: '^[A-Za-z][A-Za-z0-9_]{0,63}$(?!\n)'
    patternErrorMessage: Start with a letter, then use up to 63 letters, digits and underscores. Letters are a to z, with no accents.
  names: {type: array, items: {$ref: "#/$defs/name"}, uniqueItems: true}
  id:
    type: [string, number]
    pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]{0,79}$(?!\n)'
    patternErrorMessage: Start with a letter or digit, then use up to 79 letters, digits, hyphens, points and underscores.
  ids: {type: array, items: {$ref: "#/$defs/id"}, uniqueItems: true}
  date:
    type: string
    pattern: '^[0-9]{4}-[0-9]{2}-[0-9]{2}$'
    patternErrorMessage: Write a date as YYYY-MM-DD.
  moment:
    type: string
    pattern: '^([0-9]{4}-[0-9]{2}-[0-9]{2}|[A-Za-z][A-Za-z0-9_]*)$'
    patternErrorMessage: Write a date as YYYY-MM-DD, or the name of an event.
  heading:
    type: [string, number]
    pattern: '^[^#^*\s][^\x00-\x1f\x7f]{0,199}$(?!\n)'
    patternErrorMessage: "Write the heading on one line. It cannot start with a space, #, ^ or *."
  flag: {enum: ["true", "false", true, false]}
  decimals:
    description: The most decimals that are kept. Further digits in a file are rounded, with a warning.
    type: [string, integer]
    pattern: '^([0-9]|1[0-2])$'
    patternErrorMessage: Write a whole number from 0 to 12.
  format: {description: The version of the file format., enum: ["1", "2", 1, 2]}
  description: {description: What it is in a sentence., $ref: "#/$defs/text"}
  unit: {description: "Such as $, MWh or $/MWh; 1 for a plain number.", $ref: "#/$defs/text"}
  assumed:
    description: Why this had to be assumed. Every run that depends on it reports the reason.
    $ref: "#/$defs/text"
  defects: {description: Slips in the source documents., $ref: "#/$defs/texts"}
  not_before:
    description: The earliest that an assumed date could be. Runs that end before it do not report the assumption.
    $ref: "#/$defs/date"
  choices: {description: The only values allowed., $ref: "#/$defs/texts", minItems: 1, uniqueItems: true}
  labels:
    description: "What each code in the files stands for, as CODE: label. Formulas and results use the labels."
    type: object
    minProperties: 1
    additionalProperties: {$ref: "#/$defs/text"}
  other: {description: The label of every code that is not among the labels., $ref: "#/$defs/text"}
  cycle:
    description: "day, week, month, quarter or year; or one with its start, such as {week: sunday} or {year: 05-01}."
    type: [string, object]
    pattern: '^(day|week|month|quarter|year)$'
    patternErrorMessage: "Write day, week, month, quarter or year, or give a start, as in {week: sunday}."
    minProperties: 1
    maxProperties: 1
    additionalProperties: false
    properties:
      week: {description: Its first weekday. By default monday., $ref: "#/$defs/text"}
      month: {description: "Its first day, from 1 to 28.", $ref: "#/$defs/text"}
      quarter: {description: "The first day of any one quarter, as MM-DD.", $ref: "#/$defs/text"}
      year: {description: "Its first day, as MM-DD.", $ref: "#/$defs/text"}

  manifest:
    description: "What a rulebook's formulas can speak of: its calendar, units, dimensions, tables and parameters."
    type: object
    required: [format, title, start, calendar]
    additionalProperties: false
    properties:
      format: {$ref: "#/$defs/format"}
      title: {description: The name of the rulebook., $ref: "#/$defs/text"}
      description: {$ref: "#/$defs/description"}
      start: {description: The first day of the baseline., $ref: "#/$defs/date"}
      calendar:
        description: How time is divided.
        type: object
        required: [interval_minutes]
        additionalProperties: false
        properties:
          interval_minutes:
            description: The length of an interval.
            enum: ["1", "2", "3", "4", "5", "6", "10", "12", "15", "20", "30", "60", 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60]
          zone:
            description: An IANA time zone, such as Europe/London. Without one, every day has 24 hours.
            $ref: "#/$defs/text"
          period: {description: The billing period. By default the calendar month., $ref: "#/$defs/cycle"}
          spans:
            description: Other runs of days that a variable can be per, such as a year from May, each under a name.
            type: object
            propertyNames: {$ref: "#/$defs/name"}
            additionalProperties: {$ref: "#/$defs/cycle"}
          spread:
            description: Units whose hourly values are divided among the intervals. They add up over time.
            $ref: "#/$defs/texts"
          holds:
            description: Units whose values hold throughout their time, as a price, a power and a plain number do.
            $ref: "#/$defs/texts"
      units:
        description: "Each unit: `base`, or a product or multiple of those above it, such as MW*h or 0.001 MWh. The hour, h, is built in."
        type: object
        additionalProperties: {$ref: "#/$defs/text"}
      party: {description: The dimension that statements are addressed to., $ref: "#/$defs/name"}
      positive:
        description: For each unit of money, whether a positive amount is a credit to the party or a charge on it.
        type: object
        additionalProperties: {enum: [credit, charge]}
      chapters:
        description: Titles for the sections that start with each prefix.
        type: object
        additionalProperties: {$ref: "#/$defs/text"}
      sources:
        description: The documents that provisions cite, as short name and full title.
        type: object
        additionalProperties: {$ref: "#/$defs/text"}
      symbols: {$ref: "#/$defs/symbols"}
      dimensions: {$ref: "#/$defs/dimensions"}
      tables: {$ref: "#/$defs/tables"}
      events: {$ref: "#/$defs/events"}
      parameters:
        description: Named values that amendments and the --set flag can change.
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            <<: &parameter
              description: {$ref: "#/$defs/description"}
              unit: {$ref: "#/$defs/unit"}
              choices: {$ref: "#/$defs/choices"}
              value: {description: Its value in the baseline. Leave it out if it has none yet., $ref: "#/$defs/text"}
              assumed: {$ref: "#/$defs/assumed"}
            values:
              description: "Its history, as DATE: VALUE. Each value holds until the next, or until an amendment sets one."
              type: object
              additionalProperties: {$ref: "#/$defs/text"}
      demo:
        description: What `inforce demo` settles from the files in rules/demo-data.
        type: array
        items:
          type: object
          required: [title, period]
          additionalProperties: false
          properties:
            title: {description: What the step shows., $ref: "#/$defs/text"}
            period: {description: "A month, a day, or FIRST..LAST.", $ref: "#/$defs/text"}
            only: {description: The outputs to settle., $ref: "#/$defs/names"}
            amendment: {description: The amendment whose effect is shown. Write ID@DATE if it has no date., $ref: "#/$defs/text"}

  symbols:
    description: "How equations print a variable, parameter, table, table.column, dimension or time, as NAME: SYMBOL."
    type: object
    additionalProperties:
      type: string
      pattern: '^\S([^\x00-\x1f\x7f]{0,22}\S)?$(?!\n)'
      patternErrorMessage: Write up to 24 characters on one line.

  dimensions:
    description: What amounts can vary by, besides time.
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired: {unit: [decimals], decimals: [unit], span: [listed_in], other: [labels]}
      properties:
        description: {$ref: "#/$defs/description"}
        same_as: {description: Another dimension with the same ids., $ref: "#/$defs/name"}
        choices: {$ref: "#/$defs/choices"}
        labels: {$ref: "#/$defs/labels"}
        other: {$ref: "#/$defs/other"}
        listed_in: {description: The table that lists every id. Other tables may use no other., $ref: "#/$defs/name"}
        span:
          description: Makes each id a run of days, such as a bill, that a variable can be per. It names columns of the register.
          type: object
          required: [first, last, owner]
          additionalProperties: false
          properties:
            first: {description: The column with its first day., $ref: "#/$defs/name"}
            last: {description: The column with its last day., $ref: "#/$defs/name"}
            owner: {description: The column that says whose it is., $ref: "#/$defs/name"}
        column: {description: Its heading in files where that is not its name., $ref: "#/$defs/name"}
        unit: {$ref: "#/$defs/unit"}
        decimals: {$ref: "#/$defs/decimals"}

  tables:
    description: The input tables.
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      required: [keys]
      additionalProperties: false
      dependentRequired: {covers: [rows], assumed: [rows]}
      properties:
        rows: {description: "Its rows as CSV, headings first. It is then part of the rules, and has no file.", $ref: "#/$defs/text"}
        covers: &covers
          description: For rows by date, the days that they speak for, as FIRST..LAST. Reading any other day is an error.
          $ref: "#/$defs/text"
        assumed: {$ref: "#/$defs/assumed"}
        description: {$ref: "#/$defs/description"}
        keys: {description: The dimensions and the time that tell one row from another., $ref: "#/$defs/names", minItems: 1}
        optional: {description: Whether a missing file means that there are no rows., $ref: "#/$defs/flag"}
        sparse: {description: Whether it is normal for a period to have no rows., $ref: "#/$defs/flag"}
        series: {description: A key whose every id should have a row at every time. Gaps are warned of., $ref: "#/$defs/name"}
        known_in: {description: A table without a time that must have a row for each row of this one., $ref: "#/$defs/name"}
        time:
          description: The columns that hold the time in its files, where those are not date, hour and interval.
          type: object
          additionalProperties: false
          dependentRequired: {column: [marks]}
          properties:
            column: {description: The heading of a column of dates and times., $ref: "#/$defs/heading"}
            marks: {description: Which end of its row's time a cell gives., enum: [start, end]}
            zone: &cell_zone
              description: "The clock of cells that have no offset: UTC, an IANA name, or local, which is the default."
              $ref: "#/$defs/text"
            date: {description: The heading of a column of dates., $ref: "#/$defs/heading"}
            number: {description: The heading of a column that counts the day's hours or intervals from 1., $ref: "#/$defs/heading"}
            hour_ending: {description: The heading of a column of hours ending on the clock., $ref: "#/$defs/heading"}
            minutes:
              description: "In a table by interval, how long each row is: a whole number of intervals that divides the hour."
              type: [string, integer]
              pattern: '^[1-9][0-9]?$'
              patternErrorMessage: Write a number of minutes, such as 30 or 60.
        valid:
          description: The columns that say when each row starts and ends. The row then stands at every time between.
          type: object
          required: [from]
          additionalProperties: false
          properties:
            from: {description: The heading of the first day or moment at which a row holds., $ref: "#/$defs/heading"}
            until: {description: The heading of the first day or moment at which it no longer holds., $ref: "#/$defs/heading"}
            through: {description: The heading of the last day on which it holds., $ref: "#/$defs/heading"}
            zone: *cell_zone
        dates: {description: Whether its files put the day or the month first., enum: [dmy, mdy]}
        decimal: {description: The decimal mark of its files., enum: [point, comma]}
        columns:
          description: The other columns. Each has a unit, a dimension, choices or a type. A key may be here with only `column`.
          type: object
          propertyNames: {$ref: "#/$defs/name"}
          additionalProperties:
            type: object
            additionalProperties: false
            dependentRequired: {unit: [decimals, absent], decimals: [unit], min: [unit], other: [labels]}
            properties:
              description: {$ref: "#/$defs/description"}
              unit: {$ref: "#/$defs/unit"}
              decimals: {$ref: "#/$defs/decimals"}
              absent:
                description: "What a missing row means: zero, error (wherever an amount needs the value), latest, or a default value."
                $ref: "#/$defs/text"
              holds_for:
                description: "With `absent: latest`, the longest that a row holds, such as 1 month. After that the value is missing."
                $ref: "#/$defs/text"
              blank: {description: Lets a cell be blank. Its value is then absent although the row is there., enum: [allowed]}
              labels: {$ref: "#/$defs/labels"}
              other: {$ref: "#/$defs/other"}
              min: {description: The least value allowed., $ref: "#/$defs/text"}
              dimension: {description: The dimension whose ids it holds., $ref: "#/$defs/name"}
              choices: {$ref: "#/$defs/choices"}
              type: {description: A kind of time., enum: [date, period, timestamp]}
              zone: *cell_zone
              column: {description: Its heading in this table's files where that is not its name., $ref: "#/$defs/heading"}
              not_before: {description: Another date or period column that this one may not precede., $ref: "#/$defs/name"}
              optional: {description: Whether cells may be blank. A blank counts as a missing row., $ref: "#/$defs/flag"}

  events:
    description: Named dates on which changes start or end.
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        description: {$ref: "#/$defs/description"}
        date: {description: Leave it out while it is unknown., $ref: "#/$defs/date"}
        published: {description: When the date became known. By default the date itself., $ref: "#/$defs/date"}
        assumed: {$ref: "#/$defs/assumed"}
        not_before: {$ref: "#/$defs/not_before"}

  provisions:
    description: Provisions of the baseline.
    type: object
    required: [provisions]
    additionalProperties: false
    properties:
      provisions:
        description: Their order in the file does not matter.
        type: array
        items:
          type: object
          required: [id, section, title]
          additionalProperties: false
          properties: &provision
            id: {description: A name that never changes., $ref: "#/$defs/id"}
            section: &section {description: The section label. It gives the order and may be renumbered., $ref: "#/$defs/text"}
            title: &title {description: A short heading., $ref: "#/$defs/text"}
            text: &text {description: "The wording. Cite another provision as [[its-id]].", $ref: "#/$defs/text"}
            assumed: {$ref: "#/$defs/assumed"}
            defects: {$ref: "#/$defs/defects"}
            sources: {$ref: "#/$defs/citations"}
            functions: {$ref: "#/$defs/functions"}
            defines: {$ref: "#/$defs/defines"}
            checks: {$ref: "#/$defs/checks"}
            examples: {$ref: "#/$defs/examples"}

  citations:
    description: For each source document, the sections that this states.
    type: object
    additionalProperties: {$ref: "#/$defs/texts"}

  functions:
    description: Named functions, which any formula may call. A call means the formula with its values written in place.
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        description: {$ref: "#/$defs/description"}
        of:
          description: The names of its arguments, in order.
          type: array
          minItems: 1
          uniqueItems: true
          items: {$ref: "#/$defs/name"}
        formula: {description: Its value., $ref: "#/$defs/text"}

  defines:
    description: Variables. One provision declares each, with `per`; any number may give a case of it, with `when`.
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        description: {$ref: "#/$defs/description"}
        per: {description: "The dimensions and the time that it varies by; [] for none.", $ref: "#/$defs/names"}
        unit: {description: "Such as $ or $/MWh; 1 for a plain number; condition for true or false.", $ref: "#/$defs/text"}
        dimension: {description: "In place of a unit, the dimension whose ids it holds.", $ref: "#/$defs/name"}
        choices: {$ref: "#/$defs/choices"}
        type: {description: "In place of a unit, that it holds a date.", enum: [date]}
        round:
          description: How each value is rounded. Without it the value stays exact.
          type: object
          required: [to]
          additionalProperties: false
          properties:
            to: {description: The step such as 0.01 or 5., $ref: "#/$defs/text"}
            ties: {description: Round to the nearest step and send halves this way., enum: [away-from-zero, to-even]}
            direction: {description: Always round this way on the number line., enum: [up, down]}
        output:
          description: Settle it by default. An amount goes on statements; a figure does not.
          enum: [amount, figure]
        for_each: {description: A table whose rows say which results to list., $ref: "#/$defs/text"}
        stated_in:
          description: For a carried value, the table.column that can state it at the close of a period, a day or a span.
          $ref: "#/$defs/text"
        opens_at: {description: "For a carried value, what it is before its first day if no position is stated.", $ref: "#/$defs/text"}
        when: {description: "The condition for this case, or `otherwise`.", $ref: "#/$defs/text"}
        formula: {description: The value., $ref: "#/$defs/text"}
        parameters_at: &parameters_at
          description: Whose parameters the formula takes. Those of each term's own time, or of one day of the period.
          enum: [own-time, period-start, period-end]
        keys: &keys
          description: With `found`, the formula goes through only the ids and combinations that the data has.
          enum: [found, all]
        repeats: &repeats
          description: Variables and columns that add up over time, but are taken whole at each shorter time.
          $ref: "#/$defs/texts"
          uniqueItems: true

  checks:
    description: Conditions that the data must meet, each under an id.
    type: object
    propertyNames: {$ref: "#/$defs/id"}
    additionalProperties:
      type: object
      required: [guards, for_each, require, message]
      additionalProperties: false
      properties:
        guards: {description: The variable whose use calls for the check., $ref: "#/$defs/name"}
        for_each: {description: The table whose rows are checked., $ref: "#/$defs/text"}
        require: {description: The condition., $ref: "#/$defs/text"}
        message: {description: What is wrong when it fails., $ref: "#/$defs/text"}
        hint: {description: How to mend it., $ref: "#/$defs/text"}
        severity:
          description: With `warning`, a row that fails is reported and the run goes on. By default it is refused.
          enum: [error, warning]
        parameters_at: *parameters_at
        keys: *keys
        repeats: *repeats

  examples:
    description: Worked examples, which `inforce check` runs.
    type: array
    items:
      type: object
      required: [title, period]
      additionalProperties: false
      properties:
        title: {description: What it shows., $ref: "#/$defs/text"}
        period: {description: "A month, a day, or FIRST..LAST.", $ref: "#/$defs/text"}
        set: {description: Parameter values for this example., type: object, additionalProperties: {$ref: "#/$defs/text"}}
        given:
          description: >-
            Tables or variables as CSV. The date or period column may be left out where it has one value.
            A time written FIRST..LAST, such as 1..24, repeats its row.
          type: object
          additionalProperties: {$ref: "#/$defs/text"}
        expect:
          description: Results as CSV with a `value` column. An amount must list every row that is not zero.
          type: object
          additionalProperties: {$ref: "#/$defs/text"}
        refused:
          description: Variables that must be refused, each with words from the error.
          type: object
          additionalProperties: {$ref: "#/$defs/text"}
        warned:
          description: Variables that must be settled with a warning, each with words from it.
          type: object
          additionalProperties: {$ref: "#/$defs/text"}

  amendment:
    description: An overlay on the baseline. It holds only what it changes.
    type: object
    required: [id, title, status, changes]
    additionalProperties: false
    properties:
      format: {$ref: "#/$defs/format"}
      id: {description: The amendment's number or name., $ref: "#/$defs/id"}
      title: *title
      subject: {description: The area of the rules., $ref: "#/$defs/text"}
      status:
        description: Only an approved amendment applies by itself. Others apply when a run asks with --with.
        enum: [draft, proposed, approved, withdrawn]
      published: {description: When it became known. By default the day it takes effect., $ref: "#/$defs/date"}
      effective: &effective {description: Its first day or the event it starts on., $ref: "#/$defs/moment"}
      ends: &ends {description: The first day on which it no longer applies or the event it ends on., $ref: "#/$defs/moment"}
      assumed: {description: Why its date or its adoption had to be assumed., $ref: "#/$defs/text"}
      not_before: {$ref: "#/$defs/not_before"}
      requires: {description: Amendments that must be in force with it., $ref: "#/$defs/ids"}
      supersedes: {description: Amendments that end when it starts., $ref: "#/$defs/ids"}
      history:
        description: The versions of the proposal.
        type: array
        items:
          type: object
          required: [date, reason]
          additionalProperties: false
          properties:
            version: {description: Such as 1.0., $ref: "#/$defs/text"}
            date: {description: When it was issued., $ref: "#/$defs/date"}
            reason: {description: Why it was issued., $ref: "#/$defs/text"}
      explanation: {description: Why the rules should change. Blank lines separate paragraphs., $ref: "#/$defs/text"}
      decision: {description: The reasons given for the decision., $ref: "#/$defs/text"}
      defects: {$ref: "#/$defs/defects"}
      symbols: {$ref: "#/$defs/symbols"}
      dimensions: {$ref: "#/$defs/dimensions"}
      tables: {$ref: "#/$defs/tables"}
      events: {$ref: "#/$defs/events"}
      changes:
        description: Each starts with insert, amend, repeal, renumber, set or table.
        type: array
        items:
          type: object
          additionalProperties: false
          dependentRequired:
            insert: [section, title]
            amend: [based_on]
            repeal: [based_on]
            renumber: [section]
            set: [value]
          properties:
            insert: {description: The id of a new provision., $ref: "#/$defs/id"}
            amend: {description: The provision to change. Give only the fields that differ., $ref: "#/$defs/id"}
            repeal: {description: The provision to take out., $ref: "#/$defs/id"}
            renumber: {description: The provision that gets a new section label., $ref: "#/$defs/id"}
            set: {description: The parameter that gets a value. A new one also needs a unit or choices., $ref: "#/$defs/name"}
            table: {description: The table in the rules whose rows change., $ref: "#/$defs/name"}
            add_rows: {description: "New rows as CSV, headings first.", $ref: "#/$defs/text"}
            change_rows: {description: Whole rows that replace those with the same keys., $ref: "#/$defs/text"}
            remove_rows: {description: The keys of the rows to take out., $ref: "#/$defs/text"}
            covers: {description: "More days that the table covers, as FIRST..LAST.", $ref: "#/$defs/text"}
            based_on:
              description: >-
                The wording that the change was drafted against: baseline, an amendment, AMENDMENT@EVENT for a
                change with a start of its own, a list of these, or any.
              type: [string, number, array]
              minLength: 1
              minItems: 1
              items: {$ref: "#/$defs/text"}
            effective: *effective
            ends: *ends
            note: {description: A remark on the change. It is shown to whoever asks for what was repealed., $ref: "#/$defs/text"}
            remove: {description: "Fields that an amend deletes, such as assumed or defines.NAME.when.", $ref: "#/$defs/texts"}
            section: *section
            title: *title
            text: *text
            assumed: {$ref: "#/$defs/assumed"}
            defects: {$ref: "#/$defs/defects"}
            sources: {$ref: "#/$defs/citations"}
            functions: {$ref: "#/$defs/functions"}
            defines: {$ref: "#/$defs/defines"}
            checks: {$ref: "#/$defs/checks"}
            examples: {$ref: "#/$defs/examples"}
            value: {description: The parameter's value., $ref: "#/$defs/text"}
            description: {$ref: "#/$defs/description"}
            unit: {$ref: "#/$defs/unit"}
            choices: {$ref: "#/$defs/choices"}

  # schema.py adds the amendment's own fields.
  draft:
    description: The rules of one day, to be edited. `inforce draft` derives an amendment from the edits.
    type: object
    required: [id, title, started]
    additionalProperties: false
    properties:
      started:
        description: What was written out, kept by inforce to tell your edits from later changes to the rules.
        type: object
        required: [date, parameters, provisions]
        additionalProperties: false
        properties:
          date: {description: The day whose rules were written out., $ref: "#/$defs/date"}
          parameters: {description: A mark of each parameter., type: object, additionalProperties: {$ref: "#/$defs/text"}}
          provisions: {description: A mark of each provision., type: object, additionalProperties: {$ref: "#/$defs/text"}}
          table_rows: {description: A mark of each table's rows., type: object, additionalProperties: {$ref: "#/$defs/text"}}
      table_rows:
        description: The rows of the tables in the rules. Add, edit or delete lines.
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties:
          type: object
          required: [rows]
          additionalProperties: false
          properties:
            rows: {description: "All its rows as CSV, headings first.", $ref: "#/$defs/text"}
            covers: *covers
            assumed: {$ref: "#/$defs/assumed"}
            ends: *ends
            note: {description: A remark on this edit., $ref: "#/$defs/text"}
      parameters:
        description: Change a value, or add a parameter with a unit or choices.
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            <<: *parameter
            value: {description: The parameter's value., $ref: "#/$defs/text"}
            ends: &own_end {description: The first day or the event from which this edit no longer applies., $ref: "#/$defs/moment"}
            note: &own_note {description: A remark on this edit., $ref: "#/$defs/text"}
      provisions:
        description: Edit a provision to amend it, add one to insert it, and delete one to repeal it.
        type: array
        items:
          type: object
          required: [id, section, title]
          additionalProperties: false
          properties:
            <<: *provision
            ends: *own_end
            note: *own_note
