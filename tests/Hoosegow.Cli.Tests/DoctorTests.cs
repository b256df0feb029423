using System.Text.Json;
using static Hoosegow.Testing.TestProcess;

namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class DoctorTests
{
    private static readonly string[] Doctor = ["doctor", "--set", "images.base-image=host"];

    [Fact]
    public async Task On_the_defaults_it_proves_the_limits_and_a_call_at_each_level()
    {
        var doctor = await RunCliAsync(Doctor);

        Assert.True(doctor.ExitCode == 0, doctor.ToString());
        Assert.Equal(
            "engine claims swap cpu start stdin memory pids network read-only scratch privileges seccomp "
                + "container process shared",
            string.Join(' ', doctor.Lines.Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1]))
        );
    }

    [Fact]
    public async Task It_finds_each_limit_that_the_options_undo_says_what_to_do_and_keeps_secrets_out_of_its_report()
    {
        using var folder = new TempFolder();
        var loose = folder.Write(
            "loose.conf",
            """
            hoosegow.images.registries = [{ server = registry.example, username = me, password = s3cret }]
            hoosegow.container { user = "0", network = host, environment.TOKEN = s3cret }
            hoosegow.container.create-options.HostConfig {
              Memory = 1073741824, MemorySwap = -1, NanoCpus = 0, PidsLimit = 500, ReadonlyRootfs = false
              Tmpfs { "/tmp" = "size=64m" }, SecurityOpt = ["seccomp=unconfined"]
            }
            """
        );

        var doctor = await RunCliAsync([.. Doctor, "--config", loose, "--json"]);

        var report = JsonElement.Parse(doctor.Stdout);
        Assert.Equal((1, false), (doctor.ExitCode, report.GetProperty("ok").GetBoolean()));
        Assert.Equal("swap cpu memory pids network read-only scratch privileges seccomp", Named(report, "fail"));
        Assert.Equal("process", Named(report, "not_applicable"));
        Assert.All(Checks(report, "fail"), check => Assert.NotEmpty(check.GetProperty("advice").GetString()!));
        Assert.NotEmpty(report.GetProperty("engine").GetProperty("kernel").GetString()!);
        Assert.DoesNotContain("s3cret", doctor.Stdout);
    }

    [Fact]
    public async Task A_mount_that_the_containers_user_cannot_read_is_found()
    {
        // A temporary folder is closed to all but its owner.
        using var folder = new TempFolder();
        var options = folder.Write(
            "mount.conf",
            """hoosegow.container.mounts = [{ source = ".", target = "/data" }]"""
        );

        var doctor = await RunCliAsync([.. Doctor, "--config", options]);

        Assert.Matches("FAIL mounts .*Permission denied.*\n +to do: .*SELinux", doctor.Stdout);
    }

    [Fact]
    public async Task Without_an_engine_there_is_still_a_report()
    {
        var doctor = await RunCliAsync([.. Doctor, "--set", "engine.host=unix:///absent.sock", "--json"]);

        var check = Assert.Single(Checks(JsonElement.Parse(doctor.Stdout), "fail"));
        Assert.Equal(1, doctor.ExitCode);
        Assert.Contains("the socket does not exist", check.GetProperty("detail").GetString());
    }

    private static IEnumerable<JsonElement> Checks(JsonElement report, string verdict) =>
        report.GetProperty("checks").EnumerateArray().Where(check => check.GetProperty("verdict").ValueEquals(verdict));

    private static string Named(JsonElement report, string verdict) =>
        string.Join(' ', Checks(report, verdict).Select(check => check.GetProperty("name").GetString()));
}
