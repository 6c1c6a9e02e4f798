provisions:
  - id: pre-auction-publication
    section: Ch.8 s.4.12.1
    title: Reports before an auction
    text: The IESO publishes the reports in this section at least thirty days before each auction.
    sources: {MR-00276: [4.12.1, 4.12.1.6]}

  - id: report-projected-prices
    section: Ch.8 s.4.12.1.1
    title: Report of projected prices
    text: >-
      Each zone's last projected price for every hour of the past twelve months, or since the market opened if that is
      shorter.
    sources: {MR-00276: [4.12.1.1]}

  - id: report-clearing-prices
    section: Ch.8 s.4.12.1.2
    title: Report of past clearing prices
    text: >-
      The clearing price of every right sold in the past eighteen months, or since the market opened if that is shorter.
    sources: {MR-00276: [4.12.1.2]}

  - id: report-flows
    section: Ch.8 s.4.12.1.3
    title: Report of flows
    text: >-
      The actual and scheduled flow on each interconnection for every hour of the past twelve months, or since the market
      opened if that is shorter.
    sources: {MR-00276: [4.12.1.3]}

  - id: report-capability
    section: Ch.8 s.4.12.1.4
    title: Report of transfer capability
    text: >-
      Each interconnection's transfer capability for every hour of the past twelve months. In the market's first year it
      reaches back before the opening as far as figures exist, up to twelve months.
    sources: {MR-00276: [4.12.1.4]}

  - id: report-constraints
    section: Ch.8 s.4.12.1.5
    title: Report of limits and assumptions
    text: >-
      The capability limits, parallel flow assumptions and other constraints that may hold down the number of rights
      awarded, and the operating assumptions made for the auction.
    sources: {MR-00276: [4.12.1.5]}
