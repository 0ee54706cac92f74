using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Acquisition.Text;
using MQTTnet;
using MQTTnet.Protocol;

namespace Field.Appliance.Link;

/// <summary>Connecting and publishing with MQTTnet, which reports most refusals in a result and does not throw.</summary>
internal static partial class BrokerConnection
{
    /// <summary>The largest message either way. The broker drops a larger one in place of sending it to <c>collect</c>.</summary>
    public const int MostBytes = 1 << 20;

    /// <summary>Enough for one piece of an export at 2,400 bits a second.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <summary>How long the broker keeps a retained message or an absent client. It rewrites all that it keeps at each save.</summary>
    private static readonly TimeSpan Kept = TimeSpan.FromDays(30);

    public static IMqttClient Create() => new MqttClientFactory().CreateMqttClient();

    /// <summary>Whether it is one of the link's troubles, which pass, and not the end of the program.</summary>
    public static bool IsTrouble(Exception fault, CancellationToken cancel) =>
        !cancel.IsCancellationRequested && fault is not OutOfMemoryException;

    public static string Describe(Exception fault)
    {
        if (fault is OperationCanceledException)
            return "no answer in time";
        string cause = (fault is BadInputException ? fault : fault.GetBaseException()).Message;
        if (TlsAlert().Match(cause) is { Success: true } alert)
            cause = $"the broker refused the secure connection ({alert.Groups[1].Value})";
        return StatusReport.Plain(cause).TrimEnd('.');
    }

    extension(IMqttClient client)
    {
        /// <summary>Gives whether the broker remembers this client. The files are read each time, so they may be replaced.</summary>
        public async Task<bool> ConnectAsync(LinkSettings settings, string id, CancellationToken cancel)
        {
            Uri address = new(settings.Broker!);
            bool isSecure = address.Scheme == "mqtts";
            MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
                .WithTcpServer(address.IdnHost, address.Port > 0 ? address.Port : isSecure ? 8883 : 1883)
                .WithClientId(id).WithCleanStart(false).WithSessionExpiryInterval((uint)Kept.TotalSeconds)
                .WithMaximumPacketSize(MostBytes).WithKeepAlivePeriod(2.5 * Patience).WithTimeout(Patience);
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
            MqttClientPublishResult result = await client.OfferAsync(topic, payload, isRetained, cancel);
            if (!result.IsSuccess)
                throw new IOException($"the broker refused {topic} ({result.ReasonCode})");
        }

        /// <summary>Completes once the broker has taken it or refused it.</summary>
        public async Task<MqttClientPublishResult> OfferAsync(string topic, byte[] payload, bool isRetained, CancellationToken cancel)
        {
            MqttApplicationMessage message = new MqttApplicationMessageBuilder().WithTopic(topic).WithPayload(payload)
                .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce).WithRetainFlag(isRetained)
                .WithMessageExpiryInterval(isRetained ? (uint)Kept.TotalSeconds : 0).Build();
            using CancellationTokenSource patience = Limited(cancel);
            return await client.PublishAsync(message, patience.Token);
        }
    }

    public static CancellationTokenSource Limited(CancellationToken cancel)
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
        X509Certificate2Collection trusted = [];
        if (settings.AuthorityFile is { } authority)
        {
            ReadPem(authority, "certificate", () => trusted.ImportFromPemFile(authority));

            // With none, the library would trust the system's authorities in their place.
            tls.WithTrustChain(trusted.Count > 0 ? trusted : throw new BadInputException(authority, "it holds no PEM certificate"));
        }
        tls.WithCertificateValidationHandler(shown =>
        {
            new BrokerCertificate(host, trusted).Check(shown.Chain, shown.SslPolicyErrors);
            return true;
        });
        if (settings.CertificateFile is { } own)
        {
            X509Certificate2Collection identity = [];
            ReadPem(own, "certificate and key", () => identity.Add(X509Certificate2.CreateFromPemFile(own, settings.KeyFile)));
            BrokerCertificate.CheckDates(identity[0], $"the certificate in {own}");
            tls.WithClientCertificates(identity);
        }
        return tls.Build();
    }

    /// <summary>OpenSSL's words for the other end's refusal, such as "SSL routines::tlsv13 alert certificate required".</summary>
    [GeneratedRegex("SSL routines:.* alert (.+)")]
    private static partial Regex TlsAlert();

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
