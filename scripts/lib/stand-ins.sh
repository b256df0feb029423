# shellcheck shell=bash
# Images made of this machine's programs, under the names of the official ones, for an engine that has no network.

# stand_in NAME PATH... takes the paths and the libraries that they need. The rest of its Dockerfile comes on stdin.
stand_in() {
    local name=$1 root output
    shift
    root=$(mktemp -d "${engine_dir:?}/image.XXXXXX")
    mkdir -m 755 "$root/root" "$root/root/etc"
    mkdir -m 1777 "$root/root/tmp"
    # NuGet and PostgreSQL look up their user, and NuGet goes on trying for ever.
    printf '%s\n' root:x:0:0::/tmp:/bin/sh postgres:x:999:999::/tmp:/bin/sh >"$root/root/etc/passwd"
    {
        printf '%s\n' /bin/sh "$@"
        find -L /bin/sh "$@" -type f \( -executable -o -name '*.so*' \) -exec ldd {} + 2>/dev/null | sed -n 's|^\t\(.* => \)\?\(/.*\) (0x.*|\2|p' || true
    } | sort -u | tar --create --dereference --ignore-failed-read --files-from - 2>/dev/null | tar --extract --directory "$root/root"
    { printf 'FROM scratch\nCOPY root/ /\n' && cat; } >"$root/Dockerfile"
    output=$(docker build --network none --tag "$name" "$root" 2>&1) || fail "$output"
    rm -rf "$root"
}

# Takes a folder with the packages that the node's build restores.
make_stand_ins() {
    local dotnet ssl postgres
    dotnet=$(dirname "$(realpath "$(command -v dotnet)")")
    ssl=$(ldconfig -p | sed -n 's/.*libssl\.so\.3 .* => //p')
    postgres=$(printf '%s\n' /usr/lib/postgresql/* | sort -V | tail -n 1)

    stand_in "$(sed -n 's/^ARG SDK=//p' docker/node/Dockerfile)" "$dotnet" "$ssl" "$1" \
        <<<"ENV PATH=$dotnet:/bin HOME=/tmp NUGET_PACKAGES=$1 RestoreSources=$1 NUGET_CERT_REVOCATION_MODE=offline NuGetAudit=false DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_CLI_TELEMETRY_OPTOUT=1"
    stand_in "$(sed -n 's/^ARG RUNTIME=//p' docker/node/Dockerfile)" "$dotnet"/{dotnet,host,shared} "$ssl" <<<"ENV PATH=$dotnet:/bin"
    stand_in "$(sed -n 's/.*UsualBase => "\(.*\)";/\1/p' src/Hoosegow.Actors/Images/PythonRecipe.cs)" \
        /usr/bin/python3 /usr/lib/python3.* /usr/lib/python3/dist-packages/{pip,msgpack}{,-*} <<<"ENV PIP_BREAK_SYSTEM_PACKAGES=1 PIP_NO_INDEX=1"
    stand_in "$(sed -n 's/^ *image: //p' docker/compose.yml)" "$postgres" /usr/share/{postgresql,zoneinfo} /bin/{chown,mkdir} <<DOCKERFILE
ENV PATH=$postgres/bin:/bin PGDATA=/var/lib/postgresql/data
RUN mkdir -p \$PGDATA && chown 999 \$PGDATA
USER 999
CMD echo "\$POSTGRES_PASSWORD" >/tmp/password && initdb --no-locale --username "\$POSTGRES_USER" --pwfile /tmp/password \\
    && echo "CREATE DATABASE \$POSTGRES_USER" | postgres --single postgres && echo host all all all scram-sha-256 >>\$PGDATA/pg_hba.conf \\
    && exec postgres -h '*' -k /tmp
DOCKERFILE
}
