using System.IO.Compression;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class ImageTests : IAsyncLifetime
{
    private static readonly TestEngine Engine = TestEngine.Shared;

    private readonly TempFolder _folder = new();
    private readonly HashSet<string> _images = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        foreach (var image in _images.Reverse())
        {
            await Engine.RemoveImageAsync(image);
        }

        _folder.Dispose();
    }

    [Fact]
    public async Task An_unchanged_project_is_neither_published_nor_built_again()
    {
        var progress = new List<string>();

        Assert.Equal(
            await Engine.ImageAsync(Inmate.CSharp),
            await Engine.BuildAsync(TestEngine.FolderOf(Inmate.CSharp), progress)
        );
        Assert.Empty(progress);
    }

    [Fact]
    public void A_projects_hash_follows_everything_that_it_is_built_from_and_nothing_else()
    {
        var project = _folder.Write(
            "app/App.csproj",
            """<Project><ItemGroup><ProjectReference Include="..\lib\Lib.csproj" /><Compile Include="../linked/*.cs" /></ItemGroup></Project>"""
        );
        _folder.Write("lib/Lib.csproj", "<Project />");
        _folder.Write("app/.dockerignore", "*.md\n*.cs");
        bool Changes(string name, string text = "<Project />")
        {
            var before = ProjectInputs.Of(project)!.Hash();
            _folder.Write(name, text);
            return ProjectInputs.Of(project)!.Hash() != before;
        }

        Assert.All(
            (string[])
                [
                    "app/Program.cs",
                    "app/data/x.txt",
                    "lib/Code.cs",
                    "linked/Shared.cs",
                    "Directory.Build.props",
                    "global.json",
                ],
            name => Assert.True(Changes(name), name)
        );
        Assert.All((string[])["app/Program.cs", "app/obj/x", "lib/bin/x", "app/notes.md", "other/x.cs"], name =>
            Assert.False(Changes(name), name)
        );
        _folder.Write(
            "lib/Lib.csproj",
            """<Project><ItemGroup><ProjectReference Include="$(Somewhere)/x.csproj" /></ItemGroup></Project>"""
        );
        Assert.Null(ProjectInputs.Of(project));
    }

    [Fact]
    public async Task A_folders_own_Dockerfile_wins_and_its_dockerignore_is_honoured()
    {
        _folder.Write("Dockerfile", $"FROM {await Engine.ImageAsync(Inmate.Shell)}\nCOPY . /context/\n");
        _folder.Write(".dockerignore", "*.py\r\n**/secret*\r\n.dockerignore\r\n");
        Array.ForEach(["inmate.py", "kept", "deep/secret.txt"], name => _folder.Write(name, _folder.Path));
        var progress = new List<string>();
        var image = await BuildAsync(progress);
        _folder.Write("deep/secret.txt", "changed");

        Assert.Contains(progress, line => line.Contains("COPY", StringComparison.Ordinal));
        Assert.Equal(image, await BuildAsync());

        // Not ls, which Debian 12's gVisor cannot run. A pattern that matches nothing stays as it is.
        var listing = await RunAsync(image, new CommandCall("sh", "-c", "cd /context && echo * .[!.]* */*"));
        Assert.Equal("Dockerfile deep kept .[!.]* */*\n", listing.StdoutText);
        _folder.Write("kept", "changed");
        Assert.NotEqual(image, await BuildAsync());
    }

    [Theory]
    [InlineData("*.md", "a.md", false)]
    [InlineData("*.md", "docs/a.md", true)]
    [InlineData("**/*.md", "a.md", false)]
    [InlineData("/docs/", "docs/a/b", false)]
    [InlineData("./a?c", "abc", false)]
    [InlineData("[a-c].txt", "b.txt", false)]
    [InlineData("a.txt", "abtxt", true)]
    [InlineData("# a", "# a", true)]
    [InlineData("docs|!docs/keep", "docs/keep", true)]
    [InlineData("*|!src|src/tmp", "src/tmp/x", false)]
    public void Dockerignore_patterns_match_as_Dockers_do(string lines, string name, bool isKept) =>
        Assert.Equal(isKept, new DockerIgnore(lines.Split('|')).Keeps(name, isFolder: false));

    [Theory]
    [InlineData("Dockerfile", "FROM scratch\nCOPY absent-file /\n", "absent-file")]
    [InlineData("Dockerfile", "FROM scratch\nNONSENSE x\n", "NONSENSE")]
    [InlineData("App.csproj", "<Project><Broken></Project>", "error MSB4025")]
    [InlineData("readme.txt", "", "no .csproj, inmate.py or Dockerfile")]
    public async Task A_failed_build_reports_its_cause(string name, string text, string cause)
    {
        _folder.Write(name, text);

        Assert.Contains(
            cause,
            (await Assert.ThrowsAnyAsync<EngineException>(() => BuildAsync())).Message,
            StringComparison.OrdinalIgnoreCase
        );
    }

    [Fact]
    public async Task Requirements_are_installed_and_a_base_that_cannot_be_pulled_is_assembled_with_a_notice()
    {
        WriteInmateWithRequirement();
        var notices = new List<string>();

        var image = await BuildAsync(notices, options =>
            (options.Images.BaseImage, options.Images.Pull) = (null, PullPolicy.Never)
        );

        Assert.Equal(42, (await RunAsync(image, new Call("answer"))).GetValue<int>());
        var hasUsualBase = (await Engine.Client.Images.ListImagesAsync(new ImagesListParameters())).Any(known =>
            known.RepoTags?.Contains(SourceRecipe.ForLanguageIn(_folder.Path, HostPlatform.Current).UsualBase) == true
        );
        Assert.NotEqual(
            hasUsualBase,
            notices.Exists(line => line.Contains("assembled from this machine", StringComparison.Ordinal))
        );
    }

    [Fact]
    public async Task On_a_base_with_pip_the_requirements_are_installed_during_the_build()
    {
        // Stands in for the official image: this machine's Python with its pip, and no network to need.
        using var basis = new TempFolder();
        basis.Write(
            "Dockerfile",
            $"FROM {await Engine.ImageAsync(Inmate.PythonSample)}\nCOPY packages/ /usr/lib/python3/dist-packages/\nENV PIP_BREAK_SYSTEM_PACKAGES=1\n"
        );
        basis.Write("packages/msgpack-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: msgpack\nVersion: 1.0\n");
        await TestProcess.RunAsync(["cp", "-r", "/usr/lib/python3/dist-packages/pip", basis.At("packages")]);
        var baseImage = await Engine.BuildAsync(basis.Path);
        _images.Add(baseImage);
        WriteInmateWithRequirement();

        Assert.Equal(
            42,
            (
                await RunAsync(
                    await BuildAsync(null, options => options.Images.BaseImage = baseImage),
                    new Call("answer")
                )
            ).GetValue<int>()
        );
    }

    private static async Task<CallResult> RunAsync(string image, SandboxCall call)
    {
        await using var box = new TestSandbox(Engine, options => options.Image = image);
        return await box.CallAsync(call);
    }

    private async Task<string> BuildAsync(List<string>? progress = null, Action<HoosegowOptions>? configure = null)
    {
        var image = await Engine.BuildAsync(_folder.Path, progress, configure);
        _images.Add(image);
        return image;
    }

    private void WriteInmateWithRequirement()
    {
        _folder.Write("inmate.py", "import oracle\ndef answer(): return oracle.ANSWER");
        _folder.Write("requirements.txt", "--no-index\n--find-links .\noracle\n");
        using var wheel = ZipFile.Open(_folder.At("oracle-1.0-py3-none-any.whl"), ZipArchiveMode.Create);
        foreach (
            var (name, text) in new Dictionary<string, string>
            {
                ["oracle.py"] = "ANSWER = 42",
                ["oracle-1.0.dist-info/METADATA"] = "Metadata-Version: 2.1\nName: oracle\nVersion: 1.0\n",
                ["oracle-1.0.dist-info/WHEEL"] = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
                ["oracle-1.0.dist-info/RECORD"] = "",
            }
        )
        {
            using var entry = new StreamWriter(wheel.CreateEntry(name).Open());
            entry.Write(text);
        }
    }
}
