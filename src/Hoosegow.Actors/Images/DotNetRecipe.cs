using System.Runtime.InteropServices;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A C# project: published on this machine as a self-contained Linux program, then copied onto a base.</summary>
internal sealed class DotNetRecipe(string folder, string project) : Recipe(folder)
{
    private const string Template = "csharp.Dockerfile";

    public override string Language => "dotnet";

    public override string UsualBase => "mcr.microsoft.com/dotnet/runtime-deps:10.0";

    // The runtime that is published into the image changes with the SDK, and so does the one that runs this code.
    public override FileSet? Inputs() =>
        ProjectInputs.Of(project)?.AddText("recipe", Resource(Template) + Environment.Version);

    public override async Task<FileSet> PrepareAsync(Build build)
    {
        var output = Path.Combine(build.Workspace, "app");
        build.Progress($"Publishing {Path.GetFileName(project)}");
        var program = await PublishAsync(
            output,
            build.Workspace,
            ["--runtime", $"linux-{build.Architecture}", "--self-contained", "-p:PublishReadyToRun=true"],
            build.Timeout,
            build.Progress,
            build.Cancellation
        );

        // The entry point has a fixed name, so that no text from the project goes into the Dockerfile.
        File.Copy(Path.Combine(output, program), Path.Combine(build.Workspace, "inmate"));
        var ignore = DockerIgnore.In(Folder);
        return new FileSet(forAnyUser: true)
            .AddFolder("app/", output, (name, isFolder) =>
                name != program
                && !name.EndsWith(".dbg", StringComparison.Ordinal)
                && (isFolder || ignore.Keeps(name, false) || !File.Exists(Path.Combine(Folder, name)))
            )
            .AddFile("app/hoosegow-inmate", Path.Combine(build.Workspace, "inmate"), isExecutable: true)
            .AddText("Dockerfile", Resource(Template).Replace("${BASE}", build.BaseImage, StringComparison.Ordinal));
    }

    public override async Task<FileSet> AssembleBaseAsync(CancellationToken cancellation)
    {
        var root = new HostRoot(cancellation);
        await root.AddLibrariesOfAsync(Directory.GetFiles(RuntimeEnvironment.GetRuntimeDirectory(), "*.so"));

        // The runtime loads these by name when it needs them, so ldd does not list them.
        await root.AddLibrariesNamedAsync("libssl.so.", "libz.so.");
        var hasIcu = await root.AddLibrariesNamedAsync("libicuuc.so.", "libicui18n.so.");
        return await root.FinishAsync(hasIcu ? "" : "ENV DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1\n");
    }

    public override async Task<string[]> BuildLocallyAsync(
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation
    )
    {
        var built = await CachedAsync(Inputs(), async draft =>
        {
            var workspace = Path.Combine(draft, "workspace");
            var program = await PublishAsync(
                Path.Combine(draft, "app"),
                workspace,
                ["--no-self-contained", "-p:PublishAot=false"],
                timeout,
                progress,
                cancellation
            );
            await File.WriteAllTextAsync(Path.Combine(draft, "program"), program + ".dll", cancellation);
            Directory.Delete(workspace, recursive: true);
        });
        return
        [
            "dotnet",
            Path.Combine(built, "app", await File.ReadAllTextAsync(Path.Combine(built, "program"), cancellation)),
        ];
    }

    /// <summary>Returns the program's file name. Intermediate files go to the workspace, so the user's bin and obj stay as they are.</summary>
    private async Task<string> PublishAsync(
        string output,
        string workspace,
        string[] flags,
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation
    )
    {
        await ChildProcess.RunAsync(
            [
                "dotnet",
                "publish",
                project,
                "--configuration",
                "Release",
                "--output",
                output,
                "--artifacts-path",
                Path.Combine(workspace, "artifacts"),
                .. flags,
                "--nologo",
                "-nodeReuse:false",
                "-tl:off",
                "-p:RunAnalyzers=false",
            ],
            Folder,
            timeout,
            progress,
            cancellation
        );
        var programs = Directory
            .GetFiles(output, "*.runtimeconfig.json")
            .Select(path => Path.GetFileName(path)[..^".runtimeconfig.json".Length])
            .Concat(Directory.GetFiles(output, "*.dbg").Select(path => Path.GetFileNameWithoutExtension(path)))
            .Append(Path.GetFileNameWithoutExtension(project))
            .Where(name => File.Exists(Path.Combine(output, name)))
            .OrderBy(name => name != Path.GetFileNameWithoutExtension(project));
        return programs.FirstOrDefault()
            ?? throw new EngineException(
                $"{project} does not produce a program. Set <OutputType>Exe</OutputType>, and call InmateRunner.Run in Main."
            );
    }
}
