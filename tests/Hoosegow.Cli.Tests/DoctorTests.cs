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
        await RunAsync(["chmod", "000", folder.Write("closed", "")]);
        var loose = folder.Write(
            "loose.conf",
            """
            hoosegow.images.registries = [{ server = registry.example, username = me, password = s3cret }]
            hoosegow.container { user = "0", network = host, environment.TOKEN = s3cret }
            hoosegow.container.mounts = [{ source = closed, target = "/data" }]
            hoosegow.container.create-options.HostConfig {
              Memory = 1073741824, MemorySwap = -1, NanoCpus = 0, PidsLimit = 500, ReadonlyRootfs = false
              Tmpfs { "/tmp" = "size=64m" }, SecurityOpt = ["seccomp=unconfined"]
            }
            """
        );

        var doctor = await RunCliAsync([.. Doctor, "--config", loose, "--json"]);

        var report = JsonElement.Parse(doctor.Stdout);
        Assert.Equal((1, false), (doctor.ExitCode, report.GetProperty("ok").GetBoolean()));
        Assert.Equal("swap cpu memory pids network read-only scratch privileges seccomp mounts", Named(report, "fail"));
        Assert.Matches("Permission denied.*SELinux", Checks(report, "fail").Last().ToString().ReplaceLineEndings(" "));
        Assert.Equal("process", Named(report, "not_applicable"));
        Assert.All(Checks(report, "fail"), check => Assert.NotEmpty(check.GetProperty("advice").GetString()!));
        Assert.NotEmpty(report.GetProperty("engine").GetProperty("kernel").GetString()!);
        Assert.DoesNotContain("s3cret", doctor.Stdout);
    }

    [Fact]
    public async Task Without_an_engine_there_is_still_a_report()
    {
        var doctor = await RunCliAsync([.. Doctor, "--set", "engine.host=unix:///absent.sock", "--json"]);

        var check = Assert.Single(Checks(JsonElement.Parse(doctor.Stdout), "fail"));
        Assert.Equal(1, doctor.ExitCode);
        Assert.Contains("the socket does not exist", check.GetProperty("detail").GetString());
    }

    [Fact]
    public void A_failure_is_printed_with_what_to_do() =>
        Assert.Matches(
            "^FAIL mounts +It cannot.\n +to do: +Let it.$",
            new Cli.Doctor.Finding("mounts", Cli.Doctor.Verdict.Fail, "It cannot.", "Let it.").ToString()
        );

    private static IEnumerable<JsonElement> Checks(JsonElement report, string verdict) =>
        report.GetProperty("checks").EnumerateArray().Where(check => check.GetProperty("verdict").ValueEquals(verdict));

    private static string Named(JsonElement report, string verdict) =>
        string.Join(' ', Checks(report, verdict).Select(check => check.GetProperty("name").GetString()));
}
