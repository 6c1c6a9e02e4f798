format: 1
files:
  - file: price-*.csv
    table: prices
    dates: dmy
    columns:
      Day: date
      Source: {is: ignore, only: [final]}
      Price: {is: price, unit: cent/kWh}
