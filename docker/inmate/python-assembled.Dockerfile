# For a Python inmate on a base that was assembled from the building machine. That base has no pip,
# so the context's root/ also holds the requirements, already installed.
FROM ${BASE}
COPY root/ /
ENV PYTHONPATH=/opt/packages
LABEL hoosegow.protocol=1
ENTRYPOINT ["python3", "-uB", "-m", "hoosegow", "/inmate"]
