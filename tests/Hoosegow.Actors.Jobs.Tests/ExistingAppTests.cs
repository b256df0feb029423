using Akka.Actor;
using Akka.Configuration;
using Akka.Configuration.Hocon;
using Akka.Hosting;
using ExistingApp;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Adding Hoosegow changes nothing about an application's own actors.</summary>
[Trait("Suite", "Full")]
public sealed class ExistingAppTests(PostgresStore server) : IClassFixture<PostgresStore>
{
    /// <summary>Besides our serializers. The manual's page on existing applications gives the reason for each.</summary>
    private static readonly string[] ListedDifferences =
    [
        "akka.coordinated-shutdown.phases.hoosegow-drain.depends-on",
        "akka.coordinated-shutdown.phases.hoosegow-drain.timeout",
        "akka.coordinated-shutdown.phases.service-stop.depends-on",
        "akka.remote.use-passive-connections",
    ];

    [Fact]
    public async Task The_effective_configuration_differs_only_as_the_manual_says_in_either_order()
    {
        using var folder = new TempFolder();
        var application = new Application(folder.Path, TestProcess.FreePort(), TestProcess.FreePort());
        var without = await SettingsAsync(application.Configure);

        var first = await SettingsAsync(AddHoosegow, application.Configure);
        var last = await SettingsAsync(application.Configure, AddHoosegow);

        Assert.Equal(nameof(UploadSerializer), without[$"serializer of {nameof(Upload)}"]);
        Assert.Equal("akka.persistence.journal.sql", without["akka.persistence.journal.plugin"]);
        Assert.Equal(ListedDifferences, Differences(without, first));
        Assert.Equal(ListedDifferences, Differences(without, last));
    }

    [Fact]
    public async Task The_sample_calls_runs_a_job_and_recovers_its_entity()
    {
        var image = await TestEngine.Shared.ImageAsync(Inmate.PythonSample);
        var program = Path.Combine(AppContext.BaseDirectory, "ExistingApp.dll");

        var run = await TestProcess.RunAsync(
            ["dotnet", program, $"{TestProcess.FreePort()}", $"{TestProcess.FreePort()}", image],
            new() { ["HOOSEGOW_POSTGRES"] = server.Postgres.ConnectionString }
        );

        Assert.Contains("The document's result: olleh", run.Lines);
        Assert.Contains("The job's result: 10", run.Lines);
        Assert.Contains("After a restart, greeting is back with: olleh", run.Lines);
        Assert.DoesNotContain("erializer", run.Stdout);
    }

    private void AddHoosegow(AkkaConfigurationBuilder akka) =>
        Application.AddHoosegow(akka, NeverStartAContainer, server.Postgres.ConnectionString);

    private static void NeverStartAContainer(HoosegowOptions sandbox)
    {
        sandbox.Image = "none";
        sandbox.Images.Pull = PullPolicy.Never;
    }

    private static IEnumerable<string> Differences(Dictionary<string, string> one, Dictionary<string, string> other)
    {
        var changed = one.Except(other).Concat(other.Except(one)).Select(setting => setting.Key);
        return changed.Where(path => !IsOurSerializer(path)).Distinct().Order();
    }

    private static bool IsOurSerializer(string path) =>
        path.StartsWith("akka.actor.serializers.hoosegow-", StringComparison.Ordinal)
        || path.StartsWith("akka.actor.serialization-bindings.\"Hoosegow.", StringComparison.Ordinal);

    /// <summary>Every setting as the running system reads it, and the serializers that it picks.</summary>
    private static async Task<Dictionary<string, string>> SettingsAsync(params Action<AkkaConfigurationBuilder>[] steps)
    {
        await using var host = await TestHost.StartAsync(akka =>
        {
            akka.AddHocon("akka.loglevel = off", HoconAddMode.Prepend);

            // The node has no cluster to hand its shards to.
            akka.AddHocon("akka.coordinated-shutdown.default-phase-timeout = 100ms", HoconAddMode.Prepend);
            Array.ForEach(steps, step => step(akka));
        });

        // A module adds its defaults when it is first used.
        Akka.Persistence.Persistence.Instance.Apply(host.System);
        var config = host.System.Settings.Config;
        var settings = PathsIn(config).Distinct().ToDictionary(path => path, path => Text(config.GetValue(path)));
        foreach (var type in new[] { typeof(Upload), typeof(Uri), typeof(string), typeof(Status.Failure) })
        {
            var serializer = host.System.Serialization.FindSerializerForType(type);
            settings[$"serializer of {type.Name}"] = serializer.GetType().Name;
        }

        return settings;
    }

    private static IEnumerable<string> PathsIn(Config? config) =>
        config is null ? [] : PathsIn(config.Root, prefix: "").Concat(PathsIn(config.Fallback));

    private static IEnumerable<string> PathsIn(HoconValue value, string prefix)
    {
        if (!value.IsObject())
        {
            return [prefix.TrimEnd('.')];
        }

        return value.GetObject().Items.SelectMany(item => PathsIn(item.Value, $"{prefix}{Quote(item.Key)}."));
    }

    private static string Quote(string key) => key.Contains('.', StringComparison.Ordinal) ? $"\"{key}\"" : key;

    private static string Text(HoconValue? value) =>
        value is not null && value.IsString() ? value.GetString() : $"{value}";
}
