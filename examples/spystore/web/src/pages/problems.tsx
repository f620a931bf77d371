import { Empty, Heading, Missing } from '../components/states';

export function NotFoundPage() {
  return <Missing what="page" />;
}

export function ErrorPage() {
  const reload = (
    <a className="button" href="/">
      Start again
    </a>
  );
  return (
    <>
      <Heading title="Error" />
      <Empty icon="alert" title="Our cover is blown" action={reload}>
        Something went wrong on this page.
      </Empty>
    </>
  );
}
