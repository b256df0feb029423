# A node. Build it from the repository's root: docker build -f docker/node/Dockerfile -t hoosegow-node .
# This SDK image has the toolchain for the native warden.
ARG SDK=mcr.microsoft.com/dotnet/sdk:10.0-noble-aot
ARG RUNTIME=mcr.microsoft.com/dotnet/aspnet:10.0

FROM ${SDK} AS build
WORKDIR /source
COPY .editorconfig global.json Directory.Build.props Directory.Packages.props ./
COPY docker/ docker/
COPY src/ src/
RUN ["dotnet", "publish", "src/Hoosegow.Cli", "--configuration", "Release", "--output", "/app", "-p:RunAnalyzers=false"]

# It has no SDK, so it runs Python inmates, Dockerfiles and finished images. Build a C# inmate with 'hoosegow build' first.
FROM ${RUNTIME}
COPY --from=build /app /app
EXPOSE 7420 4053
ENTRYPOINT ["dotnet", "/app/Hoosegow.Cli.dll"]
