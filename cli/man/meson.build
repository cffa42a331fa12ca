man = get_option('man').require(meson.can_run_host_binaries(),
  error_message: 'the man page is made by running norprog')
scdoc = find_program('scdoc', required: man)
if scdoc.found()
  custom_target(input: ['make_man_page.py', 'norprog.1.scd.in'], output: 'norprog.1',
    command: [find_program('python3'), '@INPUT@', norprog, scdoc, '@OUTPUT@'],
    install: true, install_dir: get_option('mandir') / 'man1')
elif not man.disabled()
  warning('without scdoc, there will be no man page')
endif
