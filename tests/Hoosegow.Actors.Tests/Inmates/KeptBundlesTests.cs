using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Tests;

public sealed class KeptBundlesTests
{
    private const int Memory = 48_000;

    private readonly KeptBundles _bundles = new(new ContainerSpec(Isolation.Process, Memory));
    private readonly Dictionary<string, ReadOnlyMemory<byte>> _atWarden = [];

    [Fact]
    public void Whatever_the_order_each_command_gets_its_own_files_and_the_warden_stays_within_its_bounds()
    {
        var random = new Random(1);
        var all = Enumerable.Range(0, 12).Select(_ => RandomBundle(random)).ToList();
        for (var turn = 0; turn < 2000; turn++)
        {
            var bundle = all.ElementAtOrDefault(random.Next(all.Count + 1));
            var isLost = random.Next(10) == 0;

            var files = Deliver(bundle);

            Assert.Equal(bundle?.Files.ToDictionary() ?? [], files);
            Assert.InRange(_atWarden.Count, 0, CommandMessage.MaxKeptFiles);
            Assert.InRange(
                _atWarden.Values.Sum(data => data.Length),
                0,
                (Memory / 16) + (bundle is null ? 0 : Memory / 3)
            );
            if (!isLost)
            {
                _bundles.Confirm();
            }
        }
    }

    [Fact]
    public void The_warden_holds_nothing_of_one_tenant_when_anothers_command_runs()
    {
        var bundle = new FileBundle(new Dictionary<string, ReadOnlyMemory<byte>> { ["a"] = new byte[10] });
        Deliver(bundle, "acme");
        _bundles.Confirm();
        Deliver(bundle: null, "acme");
        Assert.Single(_atWarden);

        Deliver(bundle: null, "zenith");

        Assert.Empty(_atWarden);
        Assert.Single(Deliver(bundle, "acme"));
    }

    private static FileBundle RandomBundle(Random random)
    {
        var (count, largest) = random.GetItems([(1, Memory), (3, 1000), (100, 20)], 1)[0];
        return new FileBundle(
            Enumerable
                .Range(0, count)
                .ToDictionary(n => $"{n}", ReadOnlyMemory<byte> (_) => new byte[random.Next(largest)])
        );
    }

    /// <summary>Does what a warden does, and returns the files that it would lay out.</summary>
    private Dictionary<string, ReadOnlyMemory<byte>> Deliver(FileBundle? bundle, string? tenant = null)
    {
        var command = _bundles.AddTo(new CommandMessage(["any"], new CallTerms()), bundle, tenant);
        Assert.All(command.Forget, key => Assert.True(_atWarden.Remove(key)));
        foreach (var (key, data) in command.Keep)
        {
            _atWarden.Add(key, data);
        }

        var kept = command.KeptFiles.Select(file => KeyValuePair.Create(file.Key, _atWarden[file.Value]));
        return command.Files.Concat(kept).ToDictionary();
    }
}
