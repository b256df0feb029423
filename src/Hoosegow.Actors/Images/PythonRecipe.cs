using System.Text.Json;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A folder with inmate.py, and perhaps requirements.txt. The runner comes from this assembly.</summary>
internal sealed class PythonRecipe(string folder) : Recipe(folder)
{
    private const string Describe =
        "import json, os, sys, sysconfig, msgpack\n"
        + "print(json.dumps([os.path.realpath(sys.executable), sysconfig.get_path('stdlib'), os.path.dirname(msgpack.__file__)]))";

    private static readonly string[] LeftOutOfStandardLibrary =
    [
        "test",
        "idlelib",
        "tkinter",
        "turtledemo",
        "ensurepip",
        "lib2to3",
        "site-packages",
        "dist-packages",
    ];

    public override string Language => "python";

    public override string UsualBase => "python:3.13-slim";

    private string Requirements => Path.Combine(Folder, "requirements.txt");

    public override FileSet Inputs() =>
        Context(Resource("python.Dockerfile") + Resource("python-assembled.Dockerfile"));

    public override async Task<FileSet> PrepareAsync(Build build)
    {
        var context = Context(
            Resource(build.BaseIsAssembled ? "python-assembled.Dockerfile" : "python.Dockerfile")
                .Replace("${BASE}", build.BaseImage, StringComparison.Ordinal)
        );
        if (build.BaseIsAssembled)
        {
            var packages = Directory.CreateDirectory(Path.Combine(build.Workspace, "packages")).FullName;
            await InstallRequirementsAsync(packages, build.Timeout, build.Progress, build.Cancellation);
            context.AddFolder("root/opt/packages/", packages, (_, _) => true);
        }

        return File.Exists(Requirements) && DockerIgnore.In(Folder).Keeps("requirements.txt", false)
            ? context
            : context.AddText("root/inmate/requirements.txt", "");
    }

    public override async Task<FileSet> AssembleBaseAsync(CancellationToken cancellation)
    {
        var (python, library, msgpack) = await FindPythonAsync(cancellation);
        var root = new HostRoot(cancellation);
        await root.AddProgramAsync(python);
        root.AddLink("/usr/local/bin/python3", python);
        root.AddLink("/usr/local/bin/python", python);
        await root.AddFolderAsync(library, library, name =>
            !LeftOutOfStandardLibrary.Contains(name) && !name.StartsWith("config-", StringComparison.Ordinal)
        );
        await root.AddFolderAsync(Path.Combine(library, "msgpack"), msgpack, _ => true);
        return await root.FinishAsync("");
    }

    public override async Task<string[]> BuildLocallyAsync(
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation
    )
    {
        var (python, _, _) = await FindPythonAsync(cancellation);
        var inputs = Runner("")
            .AddText("python", python)
            .AddText(
                "requirements",
                File.Exists(Requirements) ? await File.ReadAllTextAsync(Requirements, cancellation) : ""
            );
        var packages = await CachedAsync(inputs, async draft =>
        {
            Directory.CreateDirectory(Path.Combine(draft, "hoosegow"));
            foreach (var name in RunnerFiles())
            {
                await File.WriteAllTextAsync(Path.Combine(draft, name), Resource(name), cancellation);
            }

            await InstallRequirementsAsync(draft, timeout, progress, cancellation);
        });
        return ["env", $"PYTHONPATH={packages}", python, "-uB", "-m", "hoosegow", Folder];
    }

    private static IEnumerable<string> RunnerFiles() =>
        typeof(Recipe)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith("hoosegow/", StringComparison.Ordinal));

    private static FileSet Runner(string prefix) =>
        RunnerFiles()
            .Aggregate(new FileSet(forAnyUser: true), (files, name) => files.AddText(prefix + name, Resource(name)));

    private static async Task<(string Program, string Library, string Msgpack)> FindPythonAsync(
        CancellationToken cancellation
    )
    {
        foreach (var candidate in (string[])["/usr/bin/python3", "python3"])
        {
            try
            {
                var paths = JsonSerializer.Deserialize<string[]>(
                    (await ChildProcess.ReadAsync([candidate, "-I", "-c", Describe], cancellation))[^1]
                )!;
                return (paths[0], paths[1], paths[2]);
            }
            catch (EngineException)
            {
                // The next one may have msgpack.
            }
        }

        throw new EngineException(
            "This machine has no python3 with the msgpack package. On Debian or Ubuntu: apt-get install python3-msgpack."
        );
    }

    private FileSet Context(string dockerfile)
    {
        var ignore = DockerIgnore.In(Folder);
        return Runner("root/opt/packages/")
            .AddFolder("root/inmate/", Folder, (name, isFolder) =>
                Path.GetFileName(name) is not ("__pycache__" or ".git" or ".venv") && ignore.Keeps(name, isFolder)
            )
            .AddText("Dockerfile", dockerfile);
    }

    private async Task InstallRequirementsAsync(
        string target,
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation
    )
    {
        if (File.Exists(Requirements) && File.ReadLines(Requirements).Any(line => line.Trim() is [not '#', ..]))
        {
            // Wheels only: building a package from source would run its code on this machine.
            var (python, _, _) = await FindPythonAsync(cancellation);
            await ChildProcess.RunAsync(
                [
                    python,
                    "-I",
                    "-m",
                    "pip",
                    "install",
                    "--disable-pip-version-check",
                    "--no-input",
                    "--only-binary=:all:",
                    "--target",
                    target,
                    "-r",
                    Requirements,
                ],
                Folder,
                timeout,
                progress,
                cancellation
            );
        }
    }
}
