using System.Net;
using Hoosegow.Actors;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Node;

/// <summary>What a node's settings must satisfy. Above all, no stranger may be able to run calls.</summary>
internal static class NodeRules
{
    private const long Kibibyte = 1L << 10;
    private const long Gibibyte = 1L << 30;

    /// <summary>Throws with every problem, those met while reading the settings included.</summary>
    public static void Enforce(NodeSettings settings)
    {
        var problems = settings.Problems;
        foreach (var sandbox in settings.Sandboxes)
        {
            CheckSandbox(sandbox, settings);
        }

        if (settings.HasJobs)
        {
            settings.Jobs.Check(problems, settings.IsClustered);
        }

        CheckHttp(settings.Http, hasTokens: !settings.Tokens.IsEmpty, problems);
        CheckCluster(settings.Cluster, problems);
        problems.ThrowIfAny();
    }

    private static void CheckSandbox(SandboxSettings sandbox, NodeSettings settings)
    {
        if (settings.Cluster.Worker || sandbox is SandboxSettings.OfInterpreter)
        {
            Startup.FindProblems(sandbox.Options);
        }

        // The unnamed sandbox's problems are the node's own list.
        if (sandbox.Options == settings.Sandbox)
        {
            return;
        }

        try
        {
            sandbox.Options.Problems.ThrowIfAny();
        }
        catch (HoosegowConfigurationException e)
        {
            foreach (var problem in e.Problems)
            {
                settings.Problems.Add(sandbox.Key, problem);
            }
        }
    }

    private static void CheckHttp(HttpOptions http, bool hasTokens, Problems problems)
    {
        var host = HostAndPort.TryParse(http.Listen)?.Host;
        problems.Require(
            host is "localhost" || IPAddress.TryParse(host, out _),
            "node.listen",
            $"'{http.Listen}' is not an IP address and a port, such as 127.0.0.1:7420."
        );
        problems.Require(
            !IsOpenToOthers(host) || hasTokens,
            "node.listen",
            $"anyone who reaches {http.Listen} could run calls. "
                + $"Set {NodeToken.Variable} to a secret that clients must send, or listen on 127.0.0.1."
        );
        problems.Size("node.max-body", http.MaxBody, least: Kibibyte, most: Gibibyte);
        CheckHoldings("node.leases", http.Leases, problems);
        CheckHoldings("node.notebooks", http.Notebooks, problems);
    }

    private static void CheckHoldings(string key, HoldingOptions options, Problems problems)
    {
        problems.Range($"{key}.max", options.Max, least: 1, most: 10_000);
        problems.Range($"{key}.idle-timeout", options.IdleTimeout, TimeSpan.FromMilliseconds(1), TimeSpan.FromDays(7));
    }

    private static void CheckCluster(MembershipOptions cluster, Problems problems)
    {
        if (cluster.Address is null)
        {
            var isUntouched = cluster is { Seeds.Count: 0, Worker: true, CertPath: null, Bind: null };
            problems.Require(
                isUntouched,
                "cluster.address",
                "the other cluster settings need it. Add --cluster HOST:PORT."
            );
            return;
        }

        string[] addresses = [cluster.Address, .. cluster.Seeds];
        foreach (var address in addresses)
        {
            problems.Require(
                HostAndPort.TryParse(address) is { Port: > 0, Host: not ("0.0.0.0" or "[::]") },
                "cluster",
                $"'{address}' is not a HOST:PORT at which other nodes can reach a node."
            );
        }

        if (cluster.CertPath is not null)
        {
            CheckCertificates(cluster.CertPath, problems);
        }
        else if (!cluster.AllowPlaintext)
        {
            var hosts = addresses.Select(address => HostAndPort.TryParse(address)?.Host);
            RequireLoopback(hosts.Append(cluster.Bind), problems);
        }
    }

    private static void CheckCertificates(string folder, Problems problems)
    {
        try
        {
            TlsFiles.Load(folder);
        }
        catch (IOException e)
        {
            problems.Add("cluster.cert-path", e.Message);
        }
    }

    private static void RequireLoopback(IEnumerable<string?> hosts, Problems problems)
    {
        var open = hosts.FirstOrDefault(IsOpenToOthers);
        problems.Require(
            open is null,
            "cluster.cert-path",
            $"without TLS, anyone who reaches {open} could join the cluster and run calls. "
                + "Add --tls DIR, or --allow-plaintext on a private network."
        );
    }

    private static bool IsOpenToOthers(string? host) => host is not null && !HostAndPort.IsLoopback(host);
}
