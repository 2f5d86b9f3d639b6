plugin_dir = get_option('prefix') / plugin_install_dir
relative_plugin_dir = run_command('realpath', '--canonicalize-missing', '--no-symlinks',
  '--relative-to', get_option('prefix') / get_option('bindir'), plugin_dir,
  check: true).stdout().strip()

# The template has both paths in single quotes.
configure_file(input: 'tesela.in', output: 'tesela',
  configuration: {'plugin_dir': plugin_dir.replace('\'', '\'"\'"\''),
                  'relative_plugin_dir': relative_plugin_dir.replace('\'', '\'"\'"\''),
                  'version': meson.project_version()},
  install_dir: get_option('bindir'),
  install_mode: 'rwxr-xr-x')
install_data('preload.sh', install_dir: plugin_install_dir)

install_man(configure_file(input: 'tesela.1.in', output: 'tesela.1',
  configuration: {'doc_dir': get_option('prefix') / doc_install_dir,
                  'version': meson.project_version()}))
