using Akka.Actor;
using Akka.TestKit.Xunit2;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Cluster.Wire;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class WorkerRosterTests() : TestKit("akka.loglevel = off")
{
    // As released workers send it and released gateways expect it.
    private const string ReleasedDrainingSentence = "The sandbox is shutting down.";

    private static readonly HashSet<string> Cells = ["cells"];
    private static readonly TimeSpan Long = TimeSpan.FromSeconds(2);

    private readonly WorkerRoster _roster = new("cells");

    [Fact]
    public void A_node_is_listed_once_if_it_has_the_role_and_counts_once_it_has_reported()
    {
        Assert.Null(_roster.Add(Node(1), new HashSet<string> { "web" }));
        Assert.NotNull(_roster.Add(Node(2), Cells));
        Assert.Null(_roster.Add(Node(2), Cells));
        Assert.Equal("No worker with the role 'cells' is up in the cluster.", _roster.DescribeProblem());

        Add(capacity: 1);

        Assert.Single(_roster.Known);
        Assert.Null(_roster.DescribeProblem());
    }

    [Fact]
    public void The_worker_with_most_room_is_chosen_and_equals_take_turns()
    {
        var (small, large) = (Add(capacity: 4, others: 3), Add(capacity: 2));
        var chosen = new List<WorkerView>();

        while (Placement.Choose(_roster.All, waited: TimeSpan.Zero) is { } worker)
        {
            chosen.Add(worker);
            worker.CallPlaced(link: chosen.Count, lease: null);
        }

        Assert.Equal([large, small, large], chosen);
    }

    [Fact]
    public void A_starving_node_gets_one_call_into_a_worker_that_others_have_filled()
    {
        var worker = Add(capacity: 2, others: 2);
        Assert.False(Placement.HasRoom(_roster.All));
        Assert.Same(worker, Placement.Choose(_roster.All, waited: Long));

        worker.CallPlaced(link: 1, lease: null);

        Assert.True(worker.IsOverbooked);
        Assert.Null(Placement.Choose(_roster.All, waited: Long));
    }

    [Fact]
    public void A_worker_that_declined_or_fell_silent_is_passed_over_until_it_reports()
    {
        var worker = Add(capacity: 1);
        worker.CallPlaced(link: 1, lease: null);
        worker.CallCameBack(lease: null);
        Assert.False(Placement.HasRoom(_roster.All));

        worker.Reported(TestActor, worker.Load);
        for (var poll = 0; poll < 5; poll++)
        {
            Assert.True(Placement.HasRoom(_roster.All));
            worker.Polled();
        }

        Assert.False(Placement.HasRoom(_roster.All));
        Assert.EndsWith("It does not answer.", _roster.DescribeProblem());
    }

    [Fact]
    public void Workers_that_stop_in_good_order_are_not_out_of_order_and_a_broken_one_is_unless_another_works()
    {
        Add(capacity: 1, problem: ReleasedDrainingSentence);
        Add(capacity: 1).BeganLeaving();
        Assert.Empty(_roster.Usable);
        Assert.False(_roster.IsOutOfOrder);

        Add(capacity: 1, problem: "The engine is down.");
        Assert.True(_roster.IsOutOfOrder);

        Add(capacity: 1, others: 1);
        Assert.False(_roster.IsOutOfOrder);
    }

    [Fact]
    public void A_draining_worker_says_the_words_that_released_gateways_know() =>
        Assert.Equal(ReleasedDrainingSentence, new WorkerProblem.ShuttingDown().Sentence);

    [Fact]
    public void A_lease_is_found_at_its_worker_until_that_is_removed()
    {
        Add(capacity: 1);
        var holder = Add(capacity: 1);
        holder.CallPlaced(link: 1, lease: "a");
        Assert.Same(holder, _roster.HolderOf("a"));

        _roster.Remove(holder.Address);

        Assert.Null(_roster.HolderOf("a"));
    }

    private static Address Node(int port) => new("akka.tcp", "test", "worker", port);

    private WorkerView Add(int capacity, int others = 0, string? problem = null)
    {
        var worker = _roster.Add(Node(100 + _roster.All.Count), Cells)!;
        worker.Reported(TestActor, new Load(capacity, others, Running: 0, Idle: 0, problem));
        return worker;
    }
}
