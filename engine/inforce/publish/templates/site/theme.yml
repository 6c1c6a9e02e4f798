# Shared by the project's site and by `inforce docs`. Nothing here may need a network.
theme:
  name: material
  font: false
  features: [navigation.tabs, toc.follow, content.code.copy]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
      accent: blue
      toggle: {icon: material/weather-night, name: Switch to dark}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
      accent: blue
      toggle: {icon: material/weather-sunny, name: Switch to light}
markdown_extensions: [attr_list, tables, pymdownx.highlight, pymdownx.superfences]
extra:
  generator: false
  # The logo would otherwise link to the folder, which a browser shows as a list of files.
  homepage: index.html
