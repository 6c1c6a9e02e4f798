# The fields of a mapping file. docs/mapping.md describes them.
type: object
additionalProperties: false
required: [format, files]
properties:
  format: {description: "Write 'format: 1'.", type: string}
  files:
    description: A list with an entry for each kind of file.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [file]
      properties:
        file: &text {description: "The file's name, in which * stands for any text.", type: string, minLength: 1}
        sheet: *text
        table: *text
        headings: &texts {type: array, minItems: 1, items: {type: string}}
        constants: {type: object, additionalProperties: *text}
        titles: {enum: [ignore]}
        dates: {enum: [dmy, mdy]}
        decimal: {enum: [point, comma]}
        encoding: *text
        columns:
          type: object
          additionalProperties:
            type: [string, object]
            minLength: 1
            additionalProperties: false
            required: [is]
            properties:
              is: {description: "Say what the column is, as in 'is: date'.", type: string, minLength: 1}
              unit: *text
              sign: {enum: [same, opposite]}
              codes: {type: object, additionalProperties: *text}
              only: *texts
              skip: *texts
              across: *text
              marks: {enum: [start, end]}
              zone: *text
              minutes: {enum: ["1", "2", "3", "4", "5", "6", "10", "12", "15", "20", "30", "60"]}
