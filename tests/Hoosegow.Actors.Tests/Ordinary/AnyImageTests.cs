using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Tests;

/// <summary>What a container is given whatever its image is.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class AnyImageTests
{
    private const string Localhost = @"(?m)^127\.0\.0\.1\s+localhost\b";

    private static readonly CommandCall ShowHosts = new("cat", "/etc/hosts");

    [Fact]
    public async Task A_user_that_the_image_does_not_know_has_a_name_and_cannot_change_the_files()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options => options.Container.User = "1234:56");

        var result = await box.CallAsync(
            new CommandCall("sh", "-c", "cat /etc/hosts /etc/passwd /etc/group; echo >>/etc/hosts || echo refused")
        );

        Assert.All(
            (string[])[Localhost, "(?m)^nobody:x:65534:", @"(?m)^\w+:.:1234:56:", @"(?m)^\w+:.:56:", "refused"],
            line => Assert.Matches(line, result.StdoutText)
        );
    }

    [Fact]
    [Trait("Engine", "Docker")]
    [Trait(Needs.Name, Needs.HostKernel)]
    public async Task A_hosts_file_that_was_pruned_is_made_again()
    {
        var name = $"cell-{Guid.NewGuid():N}";
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options =>
            options.Container.CreateOptions["Hostname"] = name
        );

        for (var round = 0; round < 2; round++)
        {
            var result = await box.CallAsync(new CommandCall("cat", "/etc/hosts", "/proc/self/mountinfo"));

            Assert.Contains($"127.0.1.1 {name}\n", result.Is(CallStatus.Returned).StdoutText);
            var volume = result
                .StdoutText.Split('/')
                .First(part => part.StartsWith("hoosegow-etc-", StringComparison.Ordinal));
            await TestEngine.Shared.Client.Volumes.RemoveAsync(volume);
        }
    }

    [Theory]
    [InlineData("/volumes/create", "/volumes/absent")]
    [InlineData("\"Type\":\"bind\"", "\"Type\":\"none\"")]
    public async Task Where_volumes_or_binds_are_refused_the_engine_writes_the_hosts_file(string asked, string refused)
    {
        using var front = EngineFront.OnLoopback();
        front.RequestEdits = [new(asked, refused)];
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options => options.Engine.Host = front.Host);

        var hosts = (await box.CallAsync(ShowHosts)).Is(CallStatus.Returned).StdoutText;

        Assert.Matches(Localhost, hosts);
        Assert.Matches(@"(?m)^127\..*\shoosegow\b", hosts);
    }

    [Fact]
    public async Task An_images_own_thread_count_is_kept()
    {
        using var folder = new TempFolder();
        folder.Write("Dockerfile", $"FROM {await TestEngine.Shared.ImageAsync(Inmate.Shell)}\nENV GOMAXPROCS=5\n");
        var image = await TestEngine.Shared.BuildAsync(folder.Path);
        await using (var box = new TestSandbox(TestEngine.Shared, options => options.Image = image))
        {
            var counts = new CommandCall("sh", "-c", "echo $GOMAXPROCS $OMP_NUM_THREADS $OPENBLAS_NUM_THREADS");

            Assert.Equal("5 1 1\n", (await box.CallAsync(counts)).StdoutText);
        }

        await TestEngine.Shared.RemoveImageAsync(image);
    }
}

public sealed class SurroundingsTests
{
    [Fact]
    public void Thread_pools_get_the_CPU_limit_rounded_up_unless_the_options_choose()
    {
        var options = CheckedOptions.Create(chosen =>
        {
            chosen.Image = "x";
            chosen.Limits.Cpus = 1.5;
            chosen.Container.Environment["OMP_NUM_THREADS"] = "8";
        });
        var spec = new ContainerSpec(Isolation.Container, 64 << 20);

        var request = ContainerSettings.For(options, new InmateImage("x", "x", true, []), spec, FakeFacts.Docker());

        Assert.Contains("PYTHON_CPU_COUNT=2", request.Env);
        Assert.Contains("DOTNET_PROCESSOR_COUNT=2", request.Env);
        Assert.Contains("OMP_NUM_THREADS=8", request.Env);
        Assert.DoesNotContain(request.Env, variable => variable.StartsWith("OPENBLAS", StringComparison.Ordinal));
    }

    [Fact]
    public void A_virtual_environment_stays_out_of_the_image_whatever_its_name()
    {
        using var folder = new TempFolder();
        string[] files =
        [
            "inmate.py",
            "env311/pyvenv.cfg",
            "env311/lib/x.py",
            "conda/conda-meta/history",
            "venv/mine.py",
        ];
        Array.ForEach(files, name => folder.Write(name, ""));

        var names = Recipe.For(folder.Path, HostPlatform.Current).Inputs()!.Names;

        Assert.Equal(
            ["root/inmate/inmate.py", "root/inmate/venv/", "root/inmate/venv/mine.py"],
            names.Where(name => name.StartsWith("root/inmate/", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void A_file_from_before_1980_gets_a_date_that_a_zip_file_can_hold()
    {
        using var folder = new TempFolder();
        using var archive = new MemoryStream();
        File.SetLastWriteTimeUtc(folder.Write("old", ""), DateTime.UnixEpoch);

        new FileSet(HostPlatform.Current).AddFile("old", folder.At("old")).WriteTar(archive);

        archive.Position = 0;
        using var tar = new System.Formats.Tar.TarReader(archive);
        Assert.Equal(2000, tar.GetNextEntry()!.ModificationTime.Year);
    }
}
