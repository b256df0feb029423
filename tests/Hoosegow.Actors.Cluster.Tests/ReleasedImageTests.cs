namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class ReleasedImageTests
{
    [Theory]
    [InlineData("tests/inmates/python")]
    [InlineData("tests/inmates/csharp")]
    public async Task An_image_that_the_last_release_built_is_served_at_every_isolation_level(string inmate)
    {
        var image = await LastRelease.ImageAsync(inmate);

        foreach (var isolation in Enum.GetValues<Isolation>())
        {
            await using var sandbox = new TestSandbox(TestEngine.Shared, options =>
            {
                options.Image = image;
                options.Isolation = isolation;
            });

            var named = await sandbox.CallAsync(new Call("add", 1).WithNamedArgument("b", 2));
            var asking = await sandbox.CallAsync(new Call("add", 1).WithHostFunction("f", () => 1));
            var result = await sandbox.CallAsync("tagged", "x");

            Assert.False(named.Is(CallStatus.Rejected, "named arguments, and the inmate's runner").MayHaveRun);
            Assert.False(asking.Is(CallStatus.Rejected, "host functions, and the inmate's runner").MayHaveRun);
            Assert.Equal("x", result.GetValue<string>());
            Assert.Equal(("out x", "err x"), (result.StdoutText, result.StderrText));
            Assert.Equal("x", Assert.Single(result.Yields).Values[0].As<string>());
            Assert.Equal("boom", (await sandbox.CallAsync("fail", "boom")).Is(CallStatus.Raised).Error?.Message);
            Assert.Matches("127.0.0.1\\s+localhost", (await sandbox.CallAsync("shell", "cat /etc/hosts")).StdoutText);
        }
    }

    [Fact]
    public async Task A_lease_on_such_an_image_keeps_its_state_through_a_refusal()
    {
        var image = await LastRelease.ImageAsync("tests/inmates/python");
        await using var sandbox = new TestSandbox(TestEngine.Shared, options => options.Image = image);
        await using var lease = sandbox.Sandbox.Lease();

        await lease.CallAsync(new Call("next"));
        var refused = await lease.CallAsync(new Call("next").WithHostFunction("f", () => 1));

        Assert.False(refused.Is(CallStatus.Rejected, "Build the image again").StateLost);
        Assert.Equal(2, (await lease.CallAsync(new Call("next"))).GetValue<int>());
    }
}
