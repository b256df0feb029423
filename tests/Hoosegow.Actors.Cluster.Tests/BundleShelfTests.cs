using Hoosegow.Actors.Cluster.Workers;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class BundleShelfTests
{
    private readonly BundleShelf _shelf = new();

    [Fact]
    public void The_bundle_that_has_gone_unused_longest_makes_room()
    {
        var half = new byte[BundleShelf.MaxBytes / 2];
        _shelf.Keep(Bundle("first", half));
        _shelf.Keep(Bundle("second", half));
        _shelf.Find("first");

        _shelf.Keep(Bundle("third", [1]));

        Assert.Equal([true, false, true], Has("first", "second", "third"));
    }

    [Fact]
    public void A_bundle_is_dropped_once_nothing_has_used_it_for_a_while()
    {
        _shelf.Keep(Bundle("used", []));
        _shelf.Keep(Bundle("unused", []));

        for (var tick = 0; tick <= BundleShelf.TicksKept; tick++)
        {
            _shelf.Find("used");
            _shelf.Tick();
        }

        Assert.Equal([true, false], Has("used", "unused"));
    }

    private static FileBundle Bundle(string id, byte[] data) => new(id, new() { ["file"] = data }, []);

    private bool[] Has(params string[] ids) => [.. ids.Select(id => _shelf.Find(id) is not null)];
}
