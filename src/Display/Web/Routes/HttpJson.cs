using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Display.Panel;
using Field.Display.Web.Replies;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Realtime.Refinement.Revisions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>How the routes read bodies, and write answers and refusals.</summary>
internal static class HttpJson
{
    public static JsonSerializerOptions Json { get; } = new()
    {
        TypeInfoResolver = RouteJson.Default.KeepingDefaults(),
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters =
        {
            ByName<AlertKind>(), ByName<Severity>(), ByName<AlertState>(), ByName<RunState>(), ByName<Lamp>(), ByName<WorkKind>(),
            ByName<RasterStyle>(), ByName<ColourMap>(), ByName<SeriesStyle>(), ByName<Tone>(), ByName<RecordUse>(),
            ByName<StackVelocities>(), new FiniteOrNull(),
        },
    };

    public static void Get<TReply>(this IEndpointRouteBuilder routes, string path, Func<HttpContext, TReply> answer) =>
        routes.Await(path, context => Task.FromResult(answer(context)));

    /// <summary>A GET whose answer takes a while.</summary>
    public static void Await<TReply>(this IEndpointRouteBuilder routes, string path, Func<HttpContext, Task<TReply>> answer)
    {
        Require(typeof(TReply));
        routes.MapGet(path, async context => await SendAsync(context, await answer(context)));
    }

    public static void Post<TBody, TReply>(this IEndpointRouteBuilder routes, string path, Func<HttpContext, TBody, Task<TReply>> answer)
    {
        Require(typeof(TBody));
        Require(typeof(TReply));
        routes.MapPost(path, async context => await SendAsync(context, await answer(context, await ReadAsync<TBody>(context))));
    }

    public static Task SendAsync<T>(HttpContext context, T value) =>
        context.Response.WriteAsJsonAsync(value, Json.For<T>(), contentType: null, context.RequestAborted);

    public static async Task<T> ReadAsync<T>(HttpContext context)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync(context.Request.Body, Json.For<T>(), context.RequestAborted)
                ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            string fields = string.Join(", ", Json.For<T>().Properties.Select(field => field.Name));
            throw new BadInputException(context.Request.Path,
                $"the body must be a JSON object with {(fields.Length == 0 ? "no fields" : $"these fields: {fields}")}", error);
        }
    }

    public static Task RefuseAsync(HttpContext context, int status, string cause)
    {
        context.Response.StatusCode = status;
        return SendAsync(context, new ErrorReply(cause));
    }

    public static async Task ExplainFailuresAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            (int status, string cause) = error switch
            {
                BadInputException => (StatusCodes.Status400BadRequest, error.Message),
                BadHttpRequestException bad => (bad.StatusCode, error.Message),
                OperationCanceledException or ObjectDisposedException => (StatusCodes.Status503ServiceUnavailable, "The line is closing."),
                _ => (StatusCodes.Status500InternalServerError, $"The box could not do that: {error.Message}"),
            };
            await RefuseAsync(context, status, cause);
        }
    }

    // This looks no further than the type itself, which leaves the rest of the work to its first request.
    private static void Require(Type type) =>
        _ = ((IJsonTypeInfoResolver)RouteJson.Default).GetTypeInfo(type, Json)
            ?? throw new NotSupportedException($"{nameof(RouteJson)} does not list {type}.");

    private static JsonStringEnumConverter<T> ByName<T>() where T : struct, Enum => new(JsonNamingPolicy.CamelCase);

    /// <summary>JSON has no NaN, which here means "not measured". Ten digits keep a centimetre of any map coordinate.</summary>
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            Span<byte> text = stackalloc byte[32];
            if (double.IsFinite(value) && value.TryFormat(text, out int length, "G10", System.Globalization.CultureInfo.InvariantCulture))
                writer.WriteRawValue(text[..length], skipInputValidation: true);
            else
                writer.WriteNullValue();
        }
    }
}
