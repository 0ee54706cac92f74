using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Field.Acquisition;
using Field.Acquisition.Text;
using MQTTnet;
using MQTTnet.Protocol;

namespace Field.Appliance.Link;

/// <summary>Connecting and publishing with MQTTnet, which reports most refusals in a result and does not throw.</summary>
internal static class BrokerConnection
{
    /// <summary>The largest message either way. The broker drops a larger one in place of sending it to <c>collect</c>.</summary>
    public const int MostBytes = 1 << 20;

    /// <summary>Enough for one piece of an export at 2,400 bits a second.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static IMqttClient Create() => new MqttClientFactory().CreateMqttClient();

    /// <summary>Whether it is one of the link's troubles, which pass, and not the end of the program.</summary>
    public static bool IsTrouble(Exception fault, CancellationToken cancel) =>
        !cancel.IsCancellationRequested && fault is not OutOfMemoryException;

    public static string Describe(Exception fault) => StatusReport.Plain(
        fault is OperationCanceledException ? "no answer in time" : (fault is BadInputException ? fault : fault.GetBaseException()).Message)
        .TrimEnd('.');

    extension(IMqttClient client)
    {
        /// <summary>Gives whether the broker remembers this client. The files are read each time, so they may be replaced.</summary>
        public async Task<bool> ConnectAsync(LinkSettings settings, string id, CancellationToken cancel)
        {
            Uri address = new(settings.Broker!);
            bool isSecure = address.Scheme == "mqtts";
            MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
                .WithTcpServer(address.IdnHost, address.Port > 0 ? address.Port : isSecure ? 8883 : 1883)
                .WithClientId(id).WithCleanStart(false).WithSessionExpiryInterval(uint.MaxValue).WithMaximumPacketSize(MostBytes)
                .WithKeepAlivePeriod(2.5 * Patience).WithTimeout(Patience);
            if (isSecure)
                options.WithTlsOptions(Tls(settings, address.IdnHost));
            if (settings.PasswordFile is { } path)
                options.WithCredentials(settings.User ?? settings.Crew, TextFile.Lines(path, TextFile.Read(path, 4096)).FirstOrDefault());
            using CancellationTokenSource patience = Limited(cancel);
            MqttClientConnectResult result = await client.ConnectAsync(options.Build(), patience.Token);
            return result.ResultCode == MqttClientConnectResultCode.Success ? result.IsSessionPresent
                : throw new IOException($"the broker refused the connection ({result.ResultCode})");
        }

        /// <summary>Completes once the broker has it.</summary>
        public async Task PublishAsync(string topic, byte[] payload, bool isRetained, CancellationToken cancel)
        {
            using CancellationTokenSource patience = Limited(cancel);
            MqttClientPublishResult result =
                await client.PublishBinaryAsync(topic, payload, MqttQualityOfServiceLevel.AtLeastOnce, isRetained, patience.Token);
            if (!result.IsSuccess)
                throw new IOException($"the broker refused {topic} ({result.ReasonCode})");
        }
    }

    private static CancellationTokenSource Limited(CancellationToken cancel)
    {
        var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(Patience);
        return patience;
    }

    private static MqttClientTlsOptions Tls(LinkSettings settings, string host)
    {
        // A list of revoked certificates would have to be fetched from another host, and a private authority publishes none.
        MqttClientTlsOptionsBuilder tls = new MqttClientTlsOptionsBuilder().UseTls().WithTargetHost(host)
            .WithRevocationMode(X509RevocationMode.NoCheck);
        if (settings.AuthorityFile is { } authority)
        {
            X509Certificate2Collection trusted = [];
            ReadPem(authority, "certificate", () => trusted.ImportFromPemFile(authority));

            // With none, the library would trust the system's authorities in their place.
            tls.WithTrustChain(trusted.Count > 0 ? trusted : throw new BadInputException(authority, "it holds no PEM certificate"));
        }
        if (settings.CertificateFile is { } own)
        {
            ReadPem(own, "certificate and key",
                () => tls.WithClientCertificates([X509Certificate2.CreateFromPemFile(own, settings.KeyFile)]));
        }
        return tls.Build();
    }

    private static void ReadPem(string path, string what, Action read)
    {
        try
        {
            read();
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw new BadInputException(path, $"no PEM {what} can be read: {fault.Message}", fault);
        }
    }
}
