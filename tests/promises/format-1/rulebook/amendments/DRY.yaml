format: 1
id: DRY
title: Dearer water in a drought
subject: Charges
status: approved
published: 2030-01-05
effective: 2030-01-20
assumed: A guess.
not_before: 2030-01-10
history: [{version: 1.0, date: 2030-01-02, reason: Drafted}]
explanation: Water is short.
decision: Approved.
defects: [A slip.]
events:
  rain: {description: It has no date}
changes:
  - {set: surcharge, unit: 1, value: 50%, description: What large farms add.}
  - insert: large-farms
    effective: drought
    ends: rain
    section: A.2A
    title: Large farms
    defines:
      price: {when: farms.size == "large", formula: rate * (1 + surcharge)}
  - {amend: price, based_on: baseline, text: The price of water., remove: [assumed]}
  - {renumber: fund, section: B.2}
  - {repeal: notice, based_on: any, note: It is gone.}
