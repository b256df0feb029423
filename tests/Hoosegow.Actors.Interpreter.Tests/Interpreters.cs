using System.Text.Json.Nodes;
using Akka.Hosting;

namespace Hoosegow.Actors.Interpreter.Tests;

[CollectionDefinition(nameof(Interpreters))]
public sealed class SharingInterpreters : ICollectionFixture<Interpreters>;

/// <summary>One application with both interpreters, and an open notebook of each, for all tests.</summary>
public sealed class Interpreters : IAsyncLifetime, IDisposable
{
    // Debian's numpy, pandas and matplotlib, with the libraries and fonts that they need.
    public static readonly string[] DebiansPackages =
    [
        "/usr/lib",
        "/usr/share",
        "/etc/alternatives",
        "/etc/matplotlibrc",
    ];

    private readonly string _label = $"hoosegow.test.{Guid.NewGuid():N}";
    private readonly TempFolder _folder = new();
    private readonly Dictionary<CodeLanguage, Notebook> _notebooks = [];
    private TestHost _host = null!;

    public Interpreters() => Wheel = TestPackages.WriteWheel(_folder);

    public string Wheel { get; }

    public Akka.Actor.ActorSystem System => _host.System;

    public CodeInterpreter Of(CodeLanguage language) => CodeInterpreter.For(System, language);

    public Notebook NotebookOf(CodeLanguage language) => _notebooks[language];

    public async Task InitializeAsync()
    {
        _host = await TestHost.StartAsync(akka =>
            akka.AddHocon("akka.actor.serialize-messages = on", HoconAddMode.Prepend)
                .WithCodeInterpreter(CodeLanguage.Python, ConfigurePython)
                .WithCodeInterpreter(CodeLanguage.CSharp, options => Configure(options, TestPackages.NuGet))
        );
        foreach (var language in Enum.GetValues<CodeLanguage>())
        {
            _notebooks[language] = Of(language).Open();

            // Until the image is there, a test that starts the command line would build it a second time.
            await Of(language).RunAsync("");
        }
    }

    public async Task DisposeAsync()
    {
        await _host.DisposeAsync();
        Assert.Equal(0, await TestEngine.Shared.CountContainersAsync(_label));
    }

    public void Dispose() => _folder.Dispose();

    public void ConfigurePython(CodeInterpreterOptions options)
    {
        Configure(options, Wheel);
        foreach (var path in DebiansPackages)
        {
            options.Sandbox.Container.Mounts.Add(new MountOptions { Source = path, Target = path });
        }
    }

    private void Configure(CodeInterpreterOptions options, string package)
    {
        options.Packages.Add(package);
        var sandbox = options.Sandbox;
        sandbox.Images.BaseImage = "host";
        sandbox.Limits.Output = ByteSize.FromMebibytes(1);
        sandbox.Limits.Files = ByteSize.FromMebibytes(1);
        sandbox.Limits.Scratch = ByteSize.FromMebibytes(32);
        sandbox.Pool.Warm = 0;
        sandbox.Pool.DrainTimeout = TimeSpan.Zero;
        sandbox.Container.CreateOptions["Labels"] = new JsonObject { [_label] = "" };
    }
}

internal static class CellResults
{
    /// <summary>Checks the status, and shows what happened when it is wrong.</summary>
    public static CellResult Is(this CellResult result, CallStatus status, string messagePart = "")
    {
        Assert.True(
            result.Status == status && result.Message.Contains(messagePart, StringComparison.Ordinal),
            $"Expected {status} with \"{messagePart}\", got {result.Status}: {result.Message}\n{result.Error?.Traceback}"
        );
        return result;
    }

    /// <summary>Runs a cell that has to return, and gives what it printed and then its value.</summary>
    public static async Task<string> TextOfAsync(this CodeRunner runner, Cell cell)
    {
        var result = (await runner.RunAsync(cell)).Is(CallStatus.Returned);
        return result.Stdout + result.Value;
    }
}
