using Akka.Actor;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Cluster.Workers;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class OccupancyTests
{
    private static readonly IActorRef Session = ActorRefs.Nobody;

    private readonly Occupancy _places = new(capacity: 2);

    private CallerView Busy => _places.CallerAt(new Address("akka.tcp", "test", "busy", 1));

    private CallerView Newcomer => _places.CallerAt(new Address("akka.tcp", "test", "new", 1));

    [Fact]
    public void A_full_worker_has_room_only_for_a_node_that_has_nothing_there()
    {
        Busy.TakePlace(Session, lease: null);
        Assert.True(_places.HasRoomFor(Busy));

        Busy.TakePlace(Session, lease: "a");

        Assert.Equal((false, true), (_places.HasRoomFor(Busy), _places.HasRoomFor(Newcomer)));
        Assert.Equal((false, true), (_places.IsKeptOutByOthers(Busy), _places.IsKeptOutByOthers(Newcomer)));
        Assert.Equal((0, 2), (_places.TakenByOthers(Busy), _places.TakenByOthers(Newcomer)));
    }

    [Fact]
    public void A_lease_outlives_its_calls_and_ends_when_a_poll_leaves_it_out()
    {
        Busy.TakePlace(Session, lease: "kept");
        Busy.TakePlace(Session, lease: "dropped");

        Assert.False(Busy.FreePlace(Session));
        Assert.Equal(["dropped"], Busy.KeepOnlyLeases(["kept", "unknown"]));
        Assert.Equal((1, true, false), (Busy.Taken, Busy.Holds("kept"), Newcomer.Holds("kept")));
    }

    [Fact]
    public void A_node_that_stays_silent_for_too_long_has_stopped_polling()
    {
        for (var tick = 0; tick <= Link.SilentPulses; tick++)
        {
            Assert.False(Busy.HasStoppedPolling);
            Busy.Tick();
        }

        Assert.True(Busy.HasStoppedPolling);
        Busy.Polled(Session);
        Assert.False(Busy.HasStoppedPolling);
    }
}
