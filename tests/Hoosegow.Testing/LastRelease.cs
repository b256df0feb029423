namespace Hoosegow.Testing;

/// <summary>
/// The last release, built from this repository's history, for tests of what has to keep working with it. The first
/// use builds it into <c>artifacts/</c>, and later runs find it there.
/// </summary>
internal static class LastRelease
{
    public const string Commit = "36be2e67fd7610e4e23fdd8ca2258c390368b0d7";

    private static readonly string Folder = Repository.At("artifacts", "releases", Commit);
    private static readonly Lazy<Task> Build = new(BuildOnceAsync);

    /// <summary>The released command line, to be run by <c>dotnet</c>.</summary>
    public static Task<string> CliAsync() => PathAsync("src/Hoosegow.Cli/bin/Release/net10.0/Hoosegow.Cli.dll");

    /// <summary>A file or folder of the release, by its path in the repository.</summary>
    public static async Task<string> PathAsync(string path)
    {
        await Build.Value;
        return Path.Combine(Folder, path);
    }

    /// <summary>Has the release build one of its own inmates, and returns the image's name.</summary>
    public static async Task<string> ImageAsync(string inmateFolder)
    {
        var build = await TestProcess.RunAsync([
            "dotnet",
            await CliAsync(),
            "build",
            await PathAsync(inmateFolder),
            "--set",
            "images.base-image=host",
        ]);
        return build.Stdout.Trim();
    }

    private static async Task BuildOnceAsync()
    {
        Directory.CreateDirectory(Folder);
        await using var turn = await WaitForOtherProcessesAsync();

        // Written last, so that a build that was interrupted is made again.
        var proof = Path.Combine(Folder, "built");
        if (!File.Exists(proof))
        {
            await UnpackAsync();
            await CompileAsync();
            await File.WriteAllTextAsync(proof, "");
        }
    }

    private static async Task<FileStream> WaitForOtherProcessesAsync()
    {
        FileStream? turn = null;
        await Eventually.True(() => (turn = TryLock()) is not null, within: 5 * Eventually.Patience);
        return turn!;
    }

    private static FileStream? TryLock()
    {
        try
        {
            return File.Open($"{Folder}.lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static async Task UnpackAsync()
    {
        var lookup = await new TestProcess(["git", "cat-file", "-e", Commit]).FinishAsync();
        if (lookup.ExitCode != 0)
        {
            throw new InvalidOperationException(
                $"This test builds the last release from commit {Commit}, which git cannot find in {Repository.Root}. "
                    + $"In a shallow clone, run 'git fetch --unshallow'. {lookup.Stderr}"
            );
        }

        var archive = await TestProcess.RunAsync(["git", "archive", "--format=tar", Commit]);
        Directory.Delete(Folder, recursive: true);
        Directory.CreateDirectory(Folder);
        using var tar = new MemoryStream(archive.StdoutBytes);
        await System.Formats.Tar.TarFile.ExtractToDirectoryAsync(tar, Folder, overwriteFiles: false);
    }

    private static Task<TestProcess> CompileAsync() =>
        TestProcess.RunAsync(
            [
                "dotnet",
                "build",
                "src/Hoosegow.Cli",
                "--configuration=Release",
                "-nodeReuse:false",
                "-maxcpucount:1",
                "-property:RunAnalyzers=false",
                "-property:TreatWarningsAsErrors=false",
            ],
            folder: Folder
        );
}
