using System.IO.Compression;

namespace Hoosegow.Cli.Tests;

/// <summary>The packed packages, used from a folder that knows nothing of this repository.</summary>
[Trait("Suite", "Full")]
public sealed class PackageTests(PackageTests.Feed feed) : IClassFixture<PackageTests.Feed>
{
    // Greets through each inmate folder that is named on its command line.
    private const string Greeter = """
        var system = Akka.Actor.ActorSystem.Create("app", "akka { loglevel = off, stdout-loglevel = off }");
        foreach (var folder in args)
        {
            var sandbox = Sandbox.Start(system, o => (o.Inmate, o.Images.BaseImage) = (folder, "host"), name: folder);
            Console.WriteLine((await sandbox.CallAsync(new Call("greet", folder))).GetValue<string>());
        }

        await system.Terminate();
        """;

    [Theory]
    [InlineData("Protocol")]
    [InlineData("Inmate")]
    [InlineData("Actors")]
    [InlineData("Actors.Cluster")]
    [InlineData("Actors.Jobs")]
    [InlineData("Actors.Interpreter")]
    [InlineData("Cli")]
    public void Each_package_has_its_readme_its_documentation_and_its_symbols(string name)
    {
        Assert.Superset(new HashSet<string> { "README.md", $"Hoosegow.{name}.xml" }, feed.FilesIn(name));
        Assert.True(File.Exists(Path.ChangeExtension(feed.PathOf(name), "snupkg")));
    }

    [Theory]
    [InlineData("Actors.Cluster")]
    [InlineData("Actors.Jobs")]
    public void No_package_picks_the_version_of_an_applications_own_storage(string name)
    {
        using var package = ZipFile.OpenRead(feed.PathOf(name));
        using var manifest = new StreamReader(package.GetEntry($"Hoosegow.{name}.nuspec")!.Open());

        Assert.DoesNotMatch("id=\"(LightningDB|Akka.Persistence)", manifest.ReadToEnd());
    }

    [Theory]
    [InlineData("DockerDotNet", "LICENSE")]
    [InlineData("Cli", "Docker.DotNet.LICENSE")]
    public void A_package_with_our_copy_of_the_engines_client_has_its_licence(string name, string licence) =>
        Assert.Superset(new HashSet<string> { "Hoosegow.DockerDotNet.dll", licence }, feed.FilesIn(name));

    [Fact]
    public async Task The_packages_alone_are_enough_to_install_the_tool_write_inmates_and_call_them_from_an_application()
    {
        WriteApplication("plain", references: "", Greeter);

        var app = await feed.RunAsync("dotnet", "run", "--project", "plain", "--", "csharp", "python");

        Assert.Equal(["Hello, csharp!", "Hello, python!"], app.Lines[^2..]);
        var assemblies = Directory.GetFiles(feed.Folder.At("plain/bin"), "*.dll", SearchOption.AllDirectories);
        Assert.DoesNotMatch(
            "Cluster|Sql|AspNetCore|Extensions.AI",
            string.Join(' ', assemblies.Select(Path.GetFileName))
        );
        var again = new TestProcess([feed.Tool, "init", "python", "--language", "python"], folder: feed.Folder.Path);
        Assert.Equal(2, (await again.FinishAsync()).ExitCode);
    }

    [Fact]
    public async Task The_interpreter_builds_its_images_from_its_package_alone()
    {
        WriteApplication(
            "interpreter",
            $"""<PackageReference Include="Hoosegow.Actors.Interpreter" Version="{feed.Version}" />""",
            """
            using Hoosegow.Actors.Interpreter;

            var system = Akka.Actor.ActorSystem.Create("app", "akka { loglevel = off, stdout-loglevel = off }");
            foreach (var (language, package) in Enum.GetValues<CodeLanguage>().Zip(args))
            {
                var interpreter = CodeInterpreter.Start(system, language, o =>
                {
                    o.Packages.Add(package);
                    (o.WarmNotebooks, o.Sandbox.Pool.Warm, o.Sandbox.Images.BaseImage) = (0, 0, "host");
                });
                var result = await interpreter.RunAsync("6 * 7");
                Console.WriteLine($"{language} {result.Value}{result.Message}");
            }

            await system.Terminate();
            """
        );

        // With the packages of the interpreter's own tests, so that whichever runs second finds the images.
        string[] packages = [TestPackages.WriteWheel(feed.Folder), TestPackages.NuGet];
        var app = await feed.RunAsync(["dotnet", "run", "--project", "interpreter", "--", .. packages]);

        Assert.Equal(["Python 42", "CSharp 42"], app.Lines[^2..]);
    }

    [Fact]
    public async Task Calls_work_beside_Testcontainers_which_has_a_fork_of_our_client_under_the_same_name()
    {
        WriteApplication(
            "testcontainers",
            """<PackageReference Include="Testcontainers" Version="4.17.0" />""",
            $$"""
            // Its own reaper is an image to pull, and it asks for a newer API than Docker 20.10 has.
            Environment.SetEnvironmentVariable("TESTCONTAINERS_RYUK_DISABLED", "true");
            Environment.SetEnvironmentVariable("DOCKER_API_VERSION", "1.41");
            await using var theirs = new DotNet.Testcontainers.Builders.ContainerBuilder("{{await TestEngine.Shared.ImageAsync(
                Inmate.Shell
            )}}")
                .WithEntrypoint("sleep", "600")
                .WithCreateParameterModifier(request => request.NetworkDisabled = true)
                .WithLogger(Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance)
                .Build();
            await theirs.StartAsync();
            {{Greeter}}
            Console.Write((await theirs.ExecAsync(["echo", "theirs"])).Stdout);
            """
        );

        var app = await feed.RunAsync("dotnet", "run", "--project", "testcontainers", "--", "python");

        Assert.Equal(["Hello, python!", "theirs"], app.Lines[^2..]);
    }

    [Fact]
    public async Task Calls_work_beside_the_original_client_in_an_application_that_is_published_as_a_single_file()
    {
        WriteApplication(
            "single",
            """<PackageReference Include="Docker.DotNet" Version="3.125.15" />""",
            $$"""
            using var theirs = new Docker.DotNet.DockerClientConfiguration(new Uri("{{TestEngine.Shared.Endpoint}}")).CreateClient();
            Console.WriteLine((await theirs.System.GetVersionAsync()).Os);
            {{Greeter}}
            """
        );
        string[] flags = ["--use-current-runtime", "--self-contained", "-p:PublishSingleFile=true"];
        await feed.RunAsync(["dotnet", "publish", "single", "--output", "published", .. flags]);
        File.Move(feed.Folder.At("published/App"), feed.Folder.At("alone"));

        // A changed inmate, so that this application has to assemble a base and build an image by itself.
        await File.AppendAllTextAsync(feed.Folder.At("csharp/Program.cs"), "// changed");
        var app = await feed.RunAsync(feed.Folder.At("alone"), "csharp", "python");

        await feed.BuildAsync("csharp");
        Assert.Equal(["linux", "Hello, csharp!", "Hello, python!"], app.Lines);
    }

    private void WriteApplication(string name, string references, string program)
    {
        feed.Folder.Write($"{name}/Program.cs", $"using Hoosegow.Actors;\n\n{program}");
        feed.Folder.Write(
            $"{name}/App.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="Hoosegow.Actors" Version="{feed.Version}" />{references}</ItemGroup>
            </Project>
            """
        );
    }

    /// <summary>A folder with the packages, the installed tool, and an inmate in each language from that tool.</summary>
    public sealed class Feed : IAsyncLifetime
    {
        private readonly HashSet<string> _images = [];

        public string Version { get; } = typeof(Actors.Sandbox).Assembly.GetName().Version!.ToString(fieldCount: 3);

        public string Tool => Folder.At("tools/hoosegow");

        internal TempFolder Folder { get; } = new();

        private string Packages => Folder.At("feed");

        private string Cache => Folder.At("cache");

        public async Task InitializeAsync()
        {
            Folder.Write(
                "nuget.config",
                $"""<configuration><packageSources><add key="ours" value="{Packages}" /></packageSources></configuration>"""
            );
            string[] asBuilt = ["--no-build", "--configuration", Repository.Configuration];
            await TestProcess.RunAsync([Repository.At("scripts/pack"), Packages, .. asBuilt]);
            await MakeCacheAsync();
            await RunAsync([
                "dotnet",
                "tool",
                "install",
                "Hoosegow.Cli",
                "--version",
                Version,
                "--source",
                Packages,
                "--tool-path",
                "tools",
            ]);
            foreach (var language in (string[])["csharp", "python"])
            {
                await RunAsync(Tool, "init", language, "--language", language);
                await BuildAsync(language);
            }
        }

        public async Task DisposeAsync()
        {
            await Task.WhenAll(_images.Select(TestEngine.Shared.RemoveImageAsync));
            Folder.Dispose();
        }

        /// <summary>Builds an inmate unless it is up to date, and notes its image for removal.</summary>
        public async Task BuildAsync(string inmate) =>
            _images.Add((await RunAsync(Tool, "build", inmate, "--set", "images.base-image=host")).Lines[^1]);

        public string PathOf(string name) => Path.Combine(Packages, $"Hoosegow.{name}.{Version}.nupkg");

        public HashSet<string> FilesIn(string name)
        {
            using var package = ZipFile.OpenRead(PathOf(name));
            return [.. package.Entries.Select(entry => entry.Name)];
        }

        internal Task<TestProcess> RunAsync(params string[] command) =>
            TestProcess.RunAsync(command, new() { ["NUGET_PACKAGES"] = Cache }, Folder.Path);

        /// <summary>The user's package cache without our packages, so no old copy can stand in for the new.</summary>
        private async Task MakeCacheAsync()
        {
            var listing = await TestProcess.RunAsync(["dotnet", "nuget", "locals", "global-packages", "--list"]);
            var cached = new DirectoryInfo(listing.Stdout.Split(": ")[1].Trim()).GetDirectories();
            Directory.CreateDirectory(Cache);
            foreach (var package in cached.Where(each => !each.Name.StartsWith("hoosegow.", StringComparison.Ordinal)))
            {
                Directory.CreateSymbolicLink(Path.Combine(Cache, package.Name), package.FullName);
            }
        }
    }
}
