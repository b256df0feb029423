using System.Text.Json;

namespace Hoosegow.Actors.Interpreter.Tests;

/// <summary>A node's page in Chromium. The steps are in tests/page, and screenshots go to artifacts/page.</summary>
[Trait("Suite", "Full")]
[Collection(nameof(Interpreters))]
public sealed class PageTests(Interpreters interpreters)
{
    [Fact]
    public async Task The_page_runs_code_shows_each_tenant_its_own_keeps_text_as_text_and_works_by_keyboard()
    {
        using var folder = new TempFolder();
        string[] python = ["--interpreter", "python", "--pip", interpreters.Wheel, "--set", "images.base-image=host"];
        string[] team = ["--inmate", "samples/python", "--data", folder.At("jobs"), "--isolation", "process"];
        await using var open = new TestNode(python);
        await using var guarded = new TestNode(
            [.. python, .. team, "--config", folder.Write("node.conf", Settings())],
            new() { ["HOOSEGOW_TOKEN"] = "main-secret" }
        );
        await Task.WhenAll(open.StartAsync(), guarded.StartAsync());

        var browser = await TestProcess.RunAsync(["node", "tests/page/scenarios.js", open.Url, guarded.Url]);

        Assert.Equal(["passed"], browser.Lines);
        Assert.Equal((0, 0), (await open.StopAsync(), await guarded.StopAsync()));
    }

    private static string Settings()
    {
        var mounts = Interpreters.DebiansPackages.Select(path => new { source = path, target = path });
        return $$"""
            node {
              tokens { red.token = red-secret, blue.token = blue-secret }
              interpreters.python.sandbox {
                images.base-image = host
                pool.warm = 0
                container.mounts = {{JsonSerializer.Serialize(mounts)}}
              }
            }
            """;
    }
}
