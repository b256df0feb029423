namespace Hoosegow.Testing;

internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Configuration { get; } = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;

    /// <summary>The command line: the precompiled one that scripts/test names, or else as built with the tests.</summary>
    public static string Cli { get; } =
        Environment.GetEnvironmentVariable("HOOSEGOW_TEST_CLI")
        ?? At("src/Hoosegow.Cli/bin", Configuration, "net10.0/Hoosegow.Cli.dll");

    public static string At(params string[] parts) => Path.Combine([Root, .. parts]);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Hoosegow.Actors.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}

/// <summary>A temporary folder that is deleted with all it holds.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("hg-").FullName;

    public string At(string name) => System.IO.Path.Combine(Path, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(At(name))!);
        File.WriteAllText(At(name), text);
        return At(name);
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
