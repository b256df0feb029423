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

            var result = await sandbox.CallAsync("tagged", "x");

            Assert.Equal("x", result.GetValue<string>());
            Assert.Equal(("out x", "err x"), (result.StdoutText, result.StderrText));
            Assert.Equal("x", Assert.Single(result.Yields).Values[0].As<string>());
            Assert.Equal("boom", (await sandbox.CallAsync("fail", "boom")).Is(CallStatus.Raised).Error?.Message);
            Assert.Matches("127.0.0.1\\s+localhost", (await sandbox.CallAsync("shell", "cat /etc/hosts")).StdoutText);
        }
    }
}
