using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Tests;

public sealed class CommandRecordTests
{
    private static readonly CommandCall Plain = new("cat", "-");
    private static readonly LimitOptions Limits = new HoosegowOptions
    {
        Limits = { Files = 10, Arguments = 1024 },
    }.Limits;

    [Fact]
    public void All_of_a_command_survives_its_record()
    {
        var command = Plain with
        {
            Isolation = Isolation.Process,
            CpuTimeLimit = TimeSpan.FromTicks(7),
            Files = Files("own"),
            ExecutableFiles = new HashSet<string> { "own" },
            Bundle = new FileBundle(Files("bundled"), ["bundled"]),
            Environment = new Dictionary<string, string> { ["A"] = "b" },
            WorkingDirectory = "in",
            Input = new byte[] { 1 },
            Lease = "mine",
        };

        var bytes = RecordCodec.Encode(CallRecord.From(command));
        var copy = (CommandCall)RecordCodec.Decode<CallRecord>(bytes).ToCall();

        Assert.Equal(Summary(command), Summary(copy));

        static string Summary(CommandCall call) =>
            string.Join(
                '|',
                string.Concat(call.Command.Concat(call.Files.Keys).Concat(call.ExecutableFiles)),
                (call.Bundle!.Id, call.Bundle.Files.Single().Value.Length, call.Bundle.ExecutableFiles.Single()),
                (call.Isolation, call.CpuTimeLimit, call.WorkingDirectory, call.Environment.Single()),
                (call.Input.Length, call.Lease)
            );
    }

    [Fact]
    public void Only_a_plain_command_has_the_key_by_which_the_last_release_knows_a_command()
    {
        SandboxCall[] newer =
        [
            Plain with
            {
                Isolation = Isolation.Process,
            },
            Plain with
            {
                Files = Files("a"),
            },
            Plain with
            {
                Bundle = new FileBundle(Files("a")),
            },
            Plain with
            {
                Environment = new Dictionary<string, string> { ["A"] = "" },
            },
            Plain with
            {
                WorkingDirectory = "/",
            },
            Plain with
            {
                Lease = "mine",
            },
            Plain with
            {
                CpuTimeLimit = TimeSpan.FromSeconds(1),
            },
            new Call("any") { CpuTimeLimit = TimeSpan.FromSeconds(1) },
        ];

        Assert.Equal(Plain.Command, CallRecord.From(Plain).Command);
        Assert.All(newer.Select(CallRecord.From), record =>
            Assert.Equal((null, true), (record.Command, record.Files!.ContainsKey(OlderNodes.WardenTripwire)))
        );
    }

    [Theory]
    [InlineData("", "x")]
    [InlineData("A=B", "x")]
    [InlineData("A\0", "x")]
    [InlineData("A", "x\0")]
    [InlineData("A", null)]
    public void A_bad_variable_throws_where_it_is_set(string name, string? value) =>
        Assert.Throws<ArgumentException>(() =>
            Plain with
            {
                Environment = new Dictionary<string, string> { [name] = value! },
            }
        );

    [Fact]
    public void A_bad_folder_limit_or_level_throws_where_it_is_set()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => Plain with { WorkingDirectory = "" });
        Assert.Throws<ArgumentOutOfRangeException>(() => Plain with { WorkingDirectory = "a\0" });
        Assert.Throws<ArgumentOutOfRangeException>(() => Plain with { CpuTimeLimit = TimeSpan.Zero });
        var shared = Assert.Throws<ArgumentOutOfRangeException>(() => Plain with { Isolation = Isolation.Shared });
        Assert.Contains("need a lease", shared.Message);
    }

    [Theory]
    [InlineData("a", "a", "'a' is refused: the bundle has it too")]
    [InlineData("a/b", "a", "'a/b' is refused: it needs a folder 'a'")]
    [InlineData("a", "a/b", "'a/b' is refused: it needs a folder 'a'")]
    [InlineData("../a", "b", "'../a' is refused")]
    [InlineData("a", "/b", "'/b' is refused")]
    [InlineData("sixsix", "sixsi", "over the limit for files")]
    public void A_commands_files_and_its_bundles_are_checked_together(string own, string bundled, string objection)
    {
        var command = Plain with { Files = Files(own), Bundle = new FileBundle(Files(bundled)) };

        Assert.Contains(objection, CallLimits.Objection(command, Limits));
    }

    [Fact]
    public void Variables_count_as_arguments()
    {
        var command = Plain with { Environment = new Dictionary<string, string> { ["A"] = new('x', 3000) } };

        Assert.Contains("limit for arguments", CallLimits.Objection(command, Limits));
    }

    [Fact]
    public void A_bundle_does_not_change_with_the_array_that_it_was_made_from()
    {
        byte[] bytes = [1];
        var bundle = new FileBundle(new Dictionary<string, ReadOnlyMemory<byte>> { ["a"] = bytes });

        bytes[0] = 2;

        Assert.Equal([1], bundle.Files["a"].ToArray());
    }

    /// <summary>One file, with as many bytes as its name.</summary>
    private static Dictionary<string, ReadOnlyMemory<byte>> Files(string name) =>
        new() { [name] = new byte[name.Length] };
}
