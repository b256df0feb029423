using Docker.DotNet.Models;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Launch;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
public sealed class OrphanTests
{
    private static readonly TestEngine Engine = TestEngine.Shared;

    [Fact]
    public async Task A_heartbeat_never_reaches_a_container_that_is_being_removed()
    {
        var image = await Engine.ImageAsync(Inmate.Shell);
        var engine = new DockerEngine(CheckedOptions.Create(options => options.Image = image));
        var container = (DockerContainer)
            await engine.CreateAsync(
                await engine.PrepareAsync((_, _) => { }),
                new ContainerSpec(Isolation.Container, 64 << 20, ["true"])
            );

        var (before, removal, after) = (
            container.RenameAsync($"hoosegow-test-{container.Id}"),
            container.RemoveAsync(),
            container.RenameAsync("not a valid name")
        );

        await Task.WhenAll(before, removal, after, engine.CloseAsync());
        Assert.DoesNotContain(await Engine.ContainersAsync(Owner.IdLabel), listed => listed.ID == container.Id);
    }

    [Fact]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task The_next_host_removes_a_killed_hosts_containers_and_touches_no_others()
    {
        var label = $"hoosegow.test.{Guid.NewGuid():N}";
        var image = await Engine.ImageAsync(Inmate.Aot);

        // A host in a pid namespace of its own is as unseen as one on another machine: only its heartbeat shows it.
        string[] elsewhere = ["unshare", "--user", "--map-root-user", "--pid", "--mount-proc", "--kill-child"];
        TestProcess Host(string name, string[] wrapper) =>
            new([
                .. wrapper,
                "dotnet",
                Repository.Cli,
                "run",
                "--image",
                image,
                "--timeout",
                "5m",
                // So that it has no warden, which would end the container as soon as its host is gone.
                "--tty",
                "--set",
                $"container.create-options.Labels.test={label}.{name}",
                "--",
                "sh",
                "-c",
                "echo up; sleep 600",
            ]);
        async Task<string?> StateAsync(string name) =>
            (await Engine.ContainersAsync($"test={label}.{name}")).SingleOrDefault()?.State;

        await using var nearDead = Host("near-dead", []);
        await using var farDead = Host("far-dead", elsewhere);
        await using var farAlive = Host("far-alive", elsewhere);
        await Eventually.True(() => new[] { nearDead, farDead, farAlive }.All(host => host.Stdout == "up\r\n"));

        // A stranger's container that has inherited our labels, as one made from a committed image would.
        var labels = (await Engine.ContainersAsync($"test={label}.near-dead")).Single().Labels;
        labels["test"] = $"{label}.stranger";
        await Engine.Client.Containers.CreateContainerAsync(
            new CreateContainerParameters
            {
                Image = image,
                Cmd = ["true"],
                Labels = labels,
            }
        );
        try
        {
            await Task.WhenAll(nearDead.KillAsync(), farDead.KillAsync());
            Assert.Equal("running", await StateAsync("far-dead"));

            await using var next = await TestSandbox.StartAsync(Inmate.Aot, options => options.Pool.Warm = 1);
            await next.WaitForIdleAsync(1);
            var own = Assert.Single(await next.ContainersAsync()).ID;

            await Eventually.True(
                async () => await StateAsync("near-dead") is null && await StateAsync("far-dead") is null,
                within: TimeSpan.FromSeconds(15)
            );
            Assert.Equal(("running", "created"), (await StateAsync("far-alive"), await StateAsync("stranger")));
            Assert.Equal(own, Assert.Single(await next.ContainersAsync()).ID);
        }
        finally
        {
            await farAlive.KillAsync();
            await Task.WhenAll(
                ((string[])["near-dead", "far-dead", "far-alive", "stranger"]).Select(name =>
                    Engine.RemoveContainersAsync($"test={label}.{name}")
                )
            );
        }
    }
}
