namespace Hoosegow.Actors.Images;

/// <summary>What programs expect of any Linux machine, and the usual base images have.</summary>
internal static class SystemFiles
{
    private const string Zones = "/usr/share/zoneinfo";
    private const string Locale = "/usr/lib/locale/C.utf8";

    private static readonly string[] Tables = ["/etc/services", "/etc/protocols", "/etc/mime.types", "/etc/os-release"];

    // The machine's own zone, and two more copies of all the others.
    private static readonly string[] LeftOutOfZones = ["localtime", "posix", "right"];

    // What native code in a wheel or a NuGet package may link to without bringing it along.
    private static readonly string[] Libraries =
    [
        "libm.so.",
        "libmvec.so.",
        "libdl.so.",
        "librt.so.",
        "libpthread.so.",
        "libutil.so.",
        "libresolv.so.",
        "libanl.so.",
        "libgcc_s.so.",
        "libstdc++.so.",
        "libz.so.",
    ];

    // What an everyday script calls.
    private const string Tools =
        "awk basename bash chmod cp cut date dirname find grep gzip id ln mkdir mktemp mv rm sed sort tail tar tee "
        + "test touch tr uname uniq wc xargs";

    public static async Task AddToAsync(HostRoot root)
    {
        await root.AddLibrariesNamedAsync(Libraries);
        await root.AddToolsAsync(Tools.Split(' '));
        foreach (var table in Tables.Where(File.Exists))
        {
            root.AddFile(table);
        }

        if (Directory.Exists(Zones))
        {
            await root.AddFolderAsync(Zones, Zones, keep: name => !LeftOutOfZones.Contains(name));
            root.AddLink("/etc/localtime", $"{Zones}/Etc/UTC");
        }

        if (Directory.Exists(Locale))
        {
            await root.AddFolderAsync(Locale, Locale, keep: _ => true);
            root.SetVariable("LANG", "C.UTF-8");
        }
    }
}
