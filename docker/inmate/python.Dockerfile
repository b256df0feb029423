# For a Python inmate. The context's root/ holds the inmate's folder and the runner.
FROM ${BASE}
COPY root/ /
RUN ["python3", "-c", "import compileall, os, sys; compileall.compile_dir('/opt/packages', quiet=1); compileall.compile_dir('/inmate', quiet=2); os.chdir('/inmate'); os.execv(sys.executable, [sys.executable, '-m', 'pip', 'install', '--no-cache-dir', 'msgpack>=1,<2', '-r', 'requirements.txt'])"]
ENV PYTHONPATH=/opt/packages
LABEL hoosegow.protocol=1
ENTRYPOINT ["python3", "-uB", "-m", "hoosegow", "/inmate"]
