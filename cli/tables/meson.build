cli_sources += files(
  'cfi_tree.c',
  'sfdp_microchip_tree.c',
  'sfdp_modes.c',
  'sfdp_tree.c',
  'source.c',
  'tree.c',
  'tree_text.c',
)
