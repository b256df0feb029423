using System.Net;
using System.Net.Security;
using Docker.DotNet;
using Hoosegow.Actors.Engines;
using Microsoft.Net.Http.Client;

namespace Hoosegow.Actors.Docker;

/// <summary>Makes the client for an endpoint: with its TLS files, and with attaches that a proxy will tunnel.</summary>
internal static class DockerConnection
{
    // Each request has a deadline of its own.
    private static readonly TimeSpan NoTimeout = TimeSpan.FromDays(1);
    private static readonly TimeSpan PipeTimeout = TimeSpan.FromSeconds(2);

    public static DockerClient Connect(this DockerEndpoint endpoint)
    {
        var tls = endpoint.Certificates is null ? null : Load(endpoint.Certificates);
        var scheme = tls is null ? "http" : "https";
        var address = endpoint.IsLocal ? endpoint.Address : new UriBuilder(endpoint.Address) { Scheme = scheme }.Uri;

        // No API version is sent, since no one version suits both old and new engines.
        var configuration = new DockerClientConfiguration(
            address,
            new Transport(endpoint, tls),
            NoTimeout,
            PipeTimeout
        );
        return LightJson.ApplyTo(configuration.CreateClient());
    }

    private static TlsFiles Load(string folder)
    {
        try
        {
            return TlsFiles.Load(folder);
        }
        catch (IOException e)
        {
            throw new EngineException(e.Message);
        }
    }

    /// <summary>Credentials are the client's only hook into its HTTP handler.</summary>
    private sealed class Transport(DockerEndpoint endpoint, TlsFiles? tls) : Credentials
    {
        public override bool IsTlsCredentials() => tls is not null;

        public override HttpMessageHandler GetHandler(HttpMessageHandler innerHandler)
        {
            var handler = (ManagedHandler)innerHandler;
            handler.UseProxy = !endpoint.IsLocal;
            if (tls is not null)
            {
                handler.ClientCertificates = [tls.Own];
                handler.ServerCertificateValidationCallback = (_, certificate, sent, errors) =>
                    HasRightName(errors) && tls.Trusts(certificate, sent);
            }

            return new Upgrader(handler);
        }

        // The chain is judged against ca.pem, and not against the machine's roots.
        private static bool HasRightName(SslPolicyErrors errors) =>
            (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == SslPolicyErrors.None;
    }

    /// <summary>A proxy in front of an engine, such as Docker Desktop's, passes stdin only once upgraded.</summary>
    private sealed class Upgrader(HttpMessageHandler inner) : DelegatingHandler(inner)
    {
        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            var isAttach = request.RequestUri!.AbsolutePath.EndsWith("/attach", StringComparison.Ordinal);
            request.Headers.Connection.Add(isAttach ? "Upgrade" : "close");
            if (isAttach)
            {
                request.Headers.Add("Upgrade", "tcp");
            }

            var response = await base.SendAsync(request, cancellationToken).ConfigureAwait(false);

            // The stream follows either answer, but the client takes a 101 for an error.
            if (response.StatusCode == HttpStatusCode.SwitchingProtocols)
            {
                response.StatusCode = HttpStatusCode.OK;
            }

            return response;
        }
    }
}
