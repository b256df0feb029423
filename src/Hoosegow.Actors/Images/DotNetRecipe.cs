using System.Runtime.InteropServices;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A C# project: published on this machine as a self-contained Linux program, then put on a base.</summary>
internal sealed class DotNetRecipe(string folder, string project, HostPlatform platform)
    : SourceRecipe(folder, platform)
{
    private const string Template = "csharp.Dockerfile";

    // With these a Native AOT program's type data is mapped from its file. Without them every worker unpacks all of it
    // first, which is two thirds of its page faults. As variables they are only defaults, which a project can overrule.
    private static readonly Dictionary<string, string?> QuickNativeStart = new()
    {
        ["IlcDehydrate"] = "false",
        ["PositionIndependentExecutable"] = "false",
    };

    public override string Language => "dotnet";

    public override string UsualBase => "mcr.microsoft.com/dotnet/runtime-deps:10.0";

    // The runtime that is published into the image changes with the SDK, and so does the one that runs this code.
    public override FileSet? Inputs() =>
        ProjectInputs.Of(project)?.AddText("recipe", Resource(Template) + Environment.Version);

    public override async Task<FileSet> PrepareAsync(Build build)
    {
        build.Tools.Progress($"Publishing {Path.GetFileName(project)}");
        var output = Path.Combine(build.Workspace, "app");
        string[] flags = ["--runtime", $"linux-{build.Architecture}", "--self-contained", "-p:PublishReadyToRun=true"];
        var program = await PublishAsync(output, build.Workspace, flags, build.Tools);

        // The entry point has a fixed name, so that no text from the project goes into the Dockerfile.
        var ignore = DockerIgnore.In(Folder);
        var context = new FileSet(Platform, forAnyUser: true)
            .AddFolder("app/", output, (name, isFolder) => isFolder || BelongsInImage(name))
            .AddFile("app/hoosegow-inmate", Path.Combine(output, program), isExecutable: true);
        var fitting = CanBeWorker(output, program) ? build : build with { Warden = null };
        return UnderWarden(context, FillIn(Template, build), fitting, WardenRole.Worker);

        bool BelongsInImage(string name)
        {
            var isIgnoredContent = !ignore.Keeps(name, isFolder: false) && File.Exists(Path.Combine(Folder, name));
            return name != program && !name.EndsWith(".dbg", StringComparison.Ordinal) && !isIgnoredContent;
        }
    }

    public override async Task<FileSet> AssembleBaseAsync(CancellationToken cancellation)
    {
        // In an application that is published as a single file, the runtime is inside the program.
        var runtime = Directory.GetFiles(RuntimeEnvironment.GetRuntimeDirectory(), "*.so");
        var root = new HostRoot(cancellation);
        await root.AddLibrariesOfAsync([Environment.ProcessPath!, .. runtime]);

        // The runtime loads these by name when it needs them, so ldd does not list them.
        await root.AddLibrariesNamedAsync("libssl.so.");
        var hasIcu = await root.AddLibrariesNamedAsync("libicuuc.so.", "libicui18n.so.");
        if (!hasIcu)
        {
            root.SetVariable("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1");
        }

        await SystemFiles.AddToAsync(root);
        return await root.FinishAsync();
    }

    public override async Task<string[]> BuildLocallyAsync(ToolSettings tools)
    {
        var built = await LocalBuilds.GetAsync(Inputs(), PublishToAsync);
        var assembly = await File.ReadAllTextAsync(Path.Combine(built, "program"), tools.Cancellation);
        return ["dotnet", Path.Combine(built, "app", assembly)];

        async Task PublishToAsync(string draft)
        {
            var workspace = Path.Combine(draft, "workspace");
            string[] flags = ["--no-self-contained", "-p:PublishAot=false"];
            var program = await PublishAsync(Path.Combine(draft, "app"), workspace, flags, tools);
            await File.WriteAllTextAsync(Path.Combine(draft, "program"), program + ".dll", tools.Cancellation);
            Directory.Delete(workspace, recursive: true);
        }
    }

    /// <summary>
    /// Returns the program's file name. Intermediate files go to the workspace, so the user's bin and obj stay as
    /// they are.
    /// </summary>
    private async Task<string> PublishAsync(string output, string workspace, string[] flags, ToolSettings tools)
    {
        string[] places = ["--output", output, "--artifacts-path", Path.Combine(workspace, "artifacts")];
        string[] plainAndQuick = ["--nologo", "-nodeReuse:false", "-tl:off", "-p:RunAnalyzers=false"];
        await tools.RunAsync(
            ["dotnet", "publish", project, "--configuration", "Release", .. places, .. flags, .. plainAndQuick],
            Folder,
            QuickNativeStart
        );
        return ProgramIn(output)
            ?? throw new EngineException(
                $"{project} does not produce a program. "
                    + "Set <OutputType>Exe</OutputType>, and call InmateRunner.Run in Main."
            );
    }

    /// <summary>
    /// Whether the program has a runner that our warden can drive, by the mark in that runner's WorkerLink.cs. A Native
    /// AOT program shows none, and its own warden is native already.
    /// </summary>
    private static bool CanBeWorker(string output, string program)
    {
        string[] assemblies = [Path.Combine(output, "Hoosegow.Inmate.dll"), Path.Combine(output, program + ".dll")];
        return assemblies.Where(File.Exists).Any(HasMark);

        // An attribute's texts are stored one after the other, each behind its length.
        static bool HasMark(string path) =>
            File.ReadAllBytes(path).AsSpan().IndexOf("Hoosegow.WorkerLink\u00011"u8) >= 0;
    }

    /// <summary>A program has the project's name, or else a file beside it that only a program has.</summary>
    private string? ProgramIn(string output)
    {
        string[] candidates =
        [
            Path.GetFileNameWithoutExtension(project),
            .. NamesBefore(".runtimeconfig.json"),
            .. NamesBefore(".dbg"),
        ];
        return Array.Find(candidates, name => File.Exists(Path.Combine(output, name)));

        IEnumerable<string> NamesBefore(string ending) =>
            Directory.GetFiles(output, "*" + ending).Select(path => Path.GetFileName(path)[..^ending.Length]);
    }
}
