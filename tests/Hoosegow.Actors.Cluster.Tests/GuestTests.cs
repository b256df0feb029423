using System.Collections.Concurrent;
using Akka;
using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote;
using Akka.Remote.Hosting;
using Akka.Serialization;

namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>What adding a sandbox does to an application's own Akka settings, before or after them.</summary>
public sealed class GuestTests
{
    private const string PassiveConnections = "akka.remote.use-passive-connections";

    private static readonly StandIn Inmate = new StandIn().On("one", () => 1);

    public enum Order
    {
        OursFirst,
        TheirsFirst,
    }

    [Theory]
    [InlineData(Order.OursFirst)]
    [InlineData(Order.TheirsFirst)]
    public async Task The_applications_serialization_setup_stays(Order order)
    {
        var setup = SerializationSetup.Create(system =>
            [SerializerDetails.Create("theirs", new TheirSerializer(system), [typeof(Version)])]
        );

        await using var host = await StartWorkerAsync(order, akka => akka.AddSetup(setup));

        AssertBothSerialize(host);
    }

    [Theory]
    [InlineData(Order.OursFirst)]
    [InlineData(Order.TheirsFirst)]
    public async Task The_applications_custom_serializer_stays(Order order)
    {
        await using var host = await StartWorkerAsync(order, akka =>
            akka.WithCustomSerializer("theirs", [typeof(Version)], system => new TheirSerializer(system))
        );

        AssertBothSerialize(host);
    }

    [Theory]
    [InlineData(Order.OursFirst)]
    [InlineData(Order.TheirsFirst)]
    public async Task The_applications_choice_of_passive_connections_stays(Order order)
    {
        await using var host = await StartWorkerAsync(order, akka =>
            akka.AddHocon($"{PassiveConnections} = on", HoconAddMode.Append)
        );

        Assert.True(host.System.Settings.Config.GetBoolean(PassiveConnections));
    }

    [Fact]
    public async Task Passive_connections_are_off_only_where_a_sandbox_spans_a_cluster()
    {
        await using var worker = await StartWorkerAsync(Order.OursFirst, _ => { });
        await using var local = await TestHost.StartAsync(akka => Cluster(akka).WithHoosegow(Inmate.Configure));

        Assert.False((await SettingsInUseAsync(worker)).UsePassiveConnections);
        Assert.True((await SettingsInUseAsync(local)).UsePassiveConnections);
    }

    [Theory]
    [InlineData(Order.OursFirst, "service-stop", "service-requests-done")]
    [InlineData(Order.TheirsFirst, "service-stop", "service-requests-done")]
    [InlineData(Order.OursFirst, "cluster-leave", "cluster-sharding-shutdown-region")]
    public async Task The_applications_own_phase_keeps_its_place_and_we_drain_before_the_node_leaves(
        Order order,
        string next,
        string previous
    )
    {
        var phases = $$"""
            akka.coordinated-shutdown.phases {
              {{next}}.depends-on = [theirs]
              theirs.depends-on = [{{previous}}]
            }
            """;
        await using var host = await StartWorkerAsync(order, akka => akka.AddHocon(phases, HoconAddMode.Append));
        var ran = new ConcurrentQueue<string>();
        string[] ours = ["service-requests-done", "hoosegow-drain", "before-cluster-shutdown"];
        string[] theirs = [previous, "theirs", next];
        foreach (var phase in ours.Union(theirs))
        {
            CoordinatedShutdown.Get(host.System).AddTask(phase, "note", () => NoteAsync(phase));
        }

        await host.DisposeAsync();

        Assert.Equal(theirs, ran.Intersect(theirs));
        Assert.Equal(ours, ran.Intersect(ours));

        Task<Done> NoteAsync(string phase)
        {
            ran.Enqueue(phase);
            return Task.FromResult(Done.Instance);
        }
    }

    [Fact]
    public async Task With_every_message_serialized_calls_leases_and_shutdown_work_across_nodes()
    {
        var seed = TestProcess.FreePort();
        var inmate = new StandIn().On("echo", async (byte[] data, StandInCall call) =>
        {
            await call.WriteAsync("é");
            return data;
        });

        // Akka.Cluster itself does not start with serialize-creators on.
        Task<TestHost> JoinAsync(int port, Action<AkkaConfigurationBuilder> add) =>
            TestHost.JoinAsync(port, seed, akka =>
                add(akka.AddHocon("akka.actor.serialize-messages = on", HoconAddMode.Append))
            );
        await using var worker = await JoinAsync(seed, akka => akka.WithHoosegowWorker(inmate.Configure));
        await using var caller = await JoinAsync(TestProcess.FreePort(), akka => akka.WithHoosegowProxy());
        var sandbox = Sandbox.For(caller.System);
        await using var lease = sandbox.Lease();

        var result = await sandbox.CallAsync(new Call("echo", new byte[1 << 20]));
        var events = await lease.StreamAsync(new Call("echo", new byte[1])).ToListAsync();
        var command = await sandbox.CallAsync(new CommandCall("cat") { InputStream = Stream.Null });

        Assert.Equal((1 << 20, "é"), (result.GetValue<byte[]>().Length, result.StdoutText));
        Assert.Equal([typeof(CallStarted), typeof(Stdout), typeof(CallResult)], events.Select(each => each.GetType()));
        command.Is(CallStatus.Unavailable, "A command needs an engine");
        await Sandbox.For(worker.System).StopAsync().WaitAsync(Eventually.Patience);
        await caller.DisposeAsync().AsTask().WaitAsync(Eventually.Patience);
    }

    /// <summary>A cluster that is stopped right after its start can wait out this phase, with or without us.</summary>
    private static AkkaConfigurationBuilder Cluster(AkkaConfigurationBuilder akka) =>
        akka.WithRemoting("127.0.0.1", 0)
            .WithClustering()
            .AddHocon("akka.coordinated-shutdown.phases.cluster-shutdown.timeout = 100ms", HoconAddMode.Append);

    private static Task<TestHost> StartWorkerAsync(Order order, Action<AkkaConfigurationBuilder> theirs) =>
        TestHost.StartAsync(akka =>
        {
            if (order == Order.TheirsFirst)
            {
                theirs(Cluster(akka));
                akka.WithHoosegowWorker(Inmate.Configure);
            }
            else
            {
                theirs(Cluster(akka.WithHoosegowWorker(Inmate.Configure)));
            }
        });

    private static void AssertBothSerialize(TestHost host)
    {
        var serialization = host.System.Serialization;
        Assert.IsType<TheirSerializer>(serialization.FindSerializerFor(new Version()));
        Assert.Equal("ClusterSerializer", serialization.FindSerializerFor(new Gone(1)).GetType().Name);
        Assert.Equal("CallSerializer", serialization.FindSerializerFor(new Call("one")).GetType().Name);
    }

    /// <summary>What remoting was started with, which a later change of the configuration would not reach.</summary>
    private static async Task<RemoteSettings> SettingsInUseAsync(TestHost host)
    {
        var manager = await host.System.ActorSelection("/system/endpointManager").ResolveOne(Eventually.Patience);
        var arguments = ((ActorRefWithCell)manager).Underlying.Props.Arguments;
        return new RemoteSettings(arguments.OfType<Akka.Configuration.Config>().Single());
    }

    private sealed class TheirSerializer(ExtendedActorSystem system) : Serializer(system)
    {
        public override int Identifier => 4711;

        public override bool IncludeManifest => false;

        public override byte[] ToBinary(object obj) => [];

        public override object FromBinary(byte[] bytes, Type type) => new Version();
    }
}
