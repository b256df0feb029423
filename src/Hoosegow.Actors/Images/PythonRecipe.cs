using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A folder with inmate.py, and perhaps requirements.txt. The runner comes from this assembly.</summary>
internal sealed class PythonRecipe(string folder, HostPlatform platform) : SourceRecipe(folder, platform)
{
    private const string Template = "python.Dockerfile";
    private const string TemplateWithoutPip = "python-assembled.Dockerfile";
    private const string Packages = "root/opt/packages/";

    private static readonly string[] LeftOutOfInmate =
    [
        "__pycache__",
        ".git",
        ".venv",
        ".mypy_cache",
        ".pytest_cache",
        ".ruff_cache",
    ];

    // What marks an environment of venv's or conda's, whatever its folder is called.
    private static readonly string[] EnvironmentMarks = ["pyvenv.cfg", "conda-meta"];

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

    private static IEnumerable<string> RunnerFiles =>
        typeof(Recipe)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith("hoosegow/", StringComparison.Ordinal));

    private string Requirements => Path.Combine(Folder, "requirements.txt");

    private string RequirementsText => File.Exists(Requirements) ? File.ReadAllText(Requirements) : "";

    public override FileSet Inputs() =>
        Sources().AddText("Dockerfile", Resource(Template) + Resource(TemplateWithoutPip));

    public override async Task<FileSet> PrepareAsync(Build build)
    {
        var dockerfile = FillIn(build.BaseIsAssembled ? TemplateWithoutPip : Template, build);
        var context = UnderWarden(Sources(), dockerfile, build, WardenRole.ForkServer);
        if (build.BaseIsAssembled)
        {
            var installed = Directory.CreateDirectory(Path.Combine(build.Workspace, "packages")).FullName;
            await InstallRunnerAsync(installed, build.Tools);
            await InstallRequirementsAsync(installed, build.Tools);
            context.AddFolder(Packages, installed, keep: (_, _) => true);
        }

        // The Dockerfile gives this file to pip, so it has to be there.
        const string InImage = "root/inmate/requirements.txt";
        return context.Names.Contains(InImage) ? context : context.AddText(InImage, "");
    }

    public override async Task<FileSet> AssembleBaseAsync(CancellationToken cancellation)
    {
        var python = await HostPython.FindAsync(cancellation);
        var root = new HostRoot(cancellation);
        await root.AddProgramAsync(python.Program);
        root.AddLink("/usr/local/bin/python3", python.Program);
        root.AddLink("/usr/local/bin/python", python.Program);
        await root.AddFolderAsync(python.Library, python.Library, IsNeeded);
        await root.AddFolderAsync(Path.Combine(python.Library, "msgpack"), python.Msgpack, keep: _ => true);
        await SystemFiles.AddToAsync(root);
        await root.AddLibraryListAsync();
        return await root.FinishAsync();

        static bool IsNeeded(string name) =>
            !LeftOutOfStandardLibrary.Contains(name) && !name.StartsWith("config-", StringComparison.Ordinal);
    }

    public override async Task<string[]> BuildLocallyAsync(ToolSettings tools)
    {
        var python = await HostPython.FindAsync(tools.Cancellation);
        var inputs = Runner(prefix: "").AddText("python", python.Program).AddText("requirements", RequirementsText);
        var packages = await LocalBuilds.GetAsync(inputs, InstallToAsync);
        return ["env", $"PYTHONPATH={packages}", python.Program, "-uB", "-m", "hoosegow", Folder];

        async Task InstallToAsync(string draft)
        {
            await InstallRunnerAsync(draft, tools);
            await InstallRequirementsAsync(draft, tools);
        }
    }

    /// <summary>Compiled, since on a read-only root Python would do that again at each start.</summary>
    private static async Task InstallRunnerAsync(string target, ToolSettings tools)
    {
        var runner = Directory.CreateDirectory(Path.Combine(target, "hoosegow")).FullName;
        foreach (var name in RunnerFiles)
        {
            await File.WriteAllTextAsync(Path.Combine(target, name), Resource(name), tools.Cancellation);
        }

        var python = await HostPython.FindAsync(tools.Cancellation);
        string[] anywhereAtAnyTime = ["-d", "hoosegow", "--invalidation-mode", "checked-hash"];
        await tools.RunAsync([python.Program, "-I", "-m", "compileall", "-q", .. anywhereAtAnyTime, runner], target);
    }

    private FileSet Runner(string prefix)
    {
        var files = new FileSet(Platform, forAnyUser: true);
        foreach (var name in RunnerFiles)
        {
            files.AddText(prefix + name, Resource(name));
        }

        return files;
    }

    private FileSet Sources()
    {
        var ignore = DockerIgnore.In(Folder);
        return Runner(Packages).AddFolder("root/inmate/", Folder, Keeps);

        bool Keeps(string name, bool isFolder) =>
            !LeftOutOfInmate.Contains(Path.GetFileName(name))
            && !(isFolder && IsEnvironment(name))
            && ignore.Keeps(name, isFolder);

        bool IsEnvironment(string name) => EnvironmentMarks.Any(mark => Path.Exists(Path.Combine(Folder, name, mark)));
    }

    private async Task InstallRequirementsAsync(string target, ToolSettings tools)
    {
        if (Tool.Lines(RequirementsText).All(line => line.StartsWith('#')))
        {
            return;
        }

        var python = await HostPython.FindAsync(tools.Cancellation);
        string[] pip = [python.Program, "-I", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"];

        // Wheels only: building a package from source would run its code on this machine.
        await tools.RunAsync([.. pip, "--only-binary=:all:", "--target", target, "-r", Requirements], Folder);
    }
}
