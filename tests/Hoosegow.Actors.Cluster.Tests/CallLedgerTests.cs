using Akka.Actor;
using Akka.TestKit.Xunit2;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class CallLedgerTests() : TestKit("akka.loglevel = off")
{
    private readonly CallLedger _calls = new();
    private readonly WorkerView _worker = new(new Address("akka.tcp", "test", "worker", 1));

    [Fact]
    public void A_call_takes_a_place_from_its_placement_to_its_end()
    {
        var ticket = Add();
        var link = _calls.Place(ticket, _worker);

        Assert.Equal((1, 0), (_worker.Mine, _calls.Queue.Count));
        Assert.Same(ticket, _calls.Find(link));

        _calls.Remove(ticket.Session);
        _calls.Remove(ticket.Session);

        Assert.Equal((0, 0), (_worker.Mine, _calls.All.Count));
        Assert.Null(_calls.Find(link));
    }

    [Fact]
    public void A_call_that_comes_back_goes_first_and_its_old_link_leads_nowhere()
    {
        var (first, second) = (Add(), Add());
        var oldLink = _calls.Place(first, _worker);

        _calls.TakeBack(first);

        Assert.Equal([first, second], _calls.Queue.All);
        Assert.Equal((0, true), (_worker.Mine, _worker.HasDeclined));
        Assert.NotEqual(oldLink, _calls.Place(first, _worker));
        Assert.Null(_calls.Find(oldLink));
    }

    [Fact]
    public void A_cancelled_call_leaves_the_queue_at_once_and_a_worker_only_at_its_end()
    {
        var (placed, queued) = (Add(), Add());
        _calls.Place(placed, _worker);

        _calls.LeaveQueue(placed);
        _calls.LeaveQueue(queued);

        Assert.Empty(_calls.Queue.All);
        Assert.Same(placed, Assert.Single(_calls.Placed()).Ticket);
        Assert.Equal((1, 2), (_worker.Mine, _calls.All.Count));
    }

    [Fact]
    public void A_lease_keeps_one_place_between_its_calls_until_one_of_them_has_to_move()
    {
        var first = Add(lease: "a");
        _calls.Place(first, _worker);
        _calls.Remove(first.Session);
        Assert.Equal(1, _worker.Mine);

        var second = Add(lease: "a");
        _calls.Place(second, _worker);
        Assert.Equal(1, _worker.Mine);

        _calls.TakeBack(second);
        Assert.Equal(0, _worker.Mine);
    }

    private Ticket Add(string? lease = null)
    {
        var requester = Requester.From(new Call("any") { Lease = lease }, TestActor, null)!;
        var ticket = new Ticket(requester, CreateTestProbe().Ref, TimeSpan.Zero);
        _calls.Add(ticket);
        return ticket;
    }
}
