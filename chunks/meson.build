# Python finds the package beside the real script, so the command is a relative link to that.
chunks_dir = get_option('datadir') / 'tesela'
install_data('tesela-chunks', install_dir: chunks_dir, install_mode: 'rwxr-xr-x')
install_subdir('tesela_chunks', install_dir: chunks_dir, exclude_directories: ['__pycache__'])
install_symlink('tesela-chunks',
  install_dir: get_option('bindir'),
  pointing_to: run_command('realpath', '--canonicalize-missing', '--no-symlinks',
    '--relative-to', get_option('prefix') / get_option('bindir'),
    get_option('prefix') / chunks_dir / 'tesela-chunks',
    check: true).stdout().strip())

install_man(configure_file(input: 'tesela-chunks.1.in', output: 'tesela-chunks.1',
  configuration: {'version': meson.project_version()}))
