# For a C# inmate. The context's app/ is the project, published as a self-contained Linux program.
FROM ${BASE}
COPY app/ /app/
LABEL hoosegow.protocol=1
ENTRYPOINT ["/app/hoosegow-inmate"]
